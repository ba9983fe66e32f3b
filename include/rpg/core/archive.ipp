#pragma once

#include <rpg/core/archive.hpp>

namespace rpg {

namespace detail {

RPG_INLINE std::string describe(const std::vector<Index>& shape) {
  std::string text;
  for (const Index size : shape) text += (text.empty() ? "" : ", ") + std::to_string(size);
  return "[" + text + "]";
}

}  // namespace detail

RPG_INLINE bool Archive::has(std::string_view name) const {
  if (!restoring()) return true;
  const std::string section = path(name) + '.';
  const auto next = source_->lower_bound(section);
  return source_->contains(path(name)) ||
         (next != source_->end() && next->first.starts_with(section));
}

RPG_INLINE Archive Archive::section(std::string_view name) const {
  Archive inner = *this;
  (inner.prefix_ += name) += '.';
  return inner;
}

RPG_INLINE void Archive::count(std::string_view name, Index& number, Index most) {
  std::int64_t stored = number;
  (*this)(name, stored);
  detail::require_in(path(name), stored, {'[', 0, static_cast<double>(most), ']'});
  if (restoring()) number = stored;
}

RPG_INLINE void Archive::pass_over(std::string_view name) {
  if (!restoring()) return;
  const std::string whole = path(name);
  const std::string section = whole + '.';
  for (const auto& [stored, tensor] : *source_) {
    if (stored == whole || stored.starts_with(section)) read_->insert(stored);
  }
}

RPG_INLINE void Archive::share(std::string_view name, detail::SharedFloats& floats,
                               const std::vector<Index>& shape) {
  if (!restoring()) return add(name, {shape, {}, floats});
  const std::vector<float>& values = find<float>(name, shape);
  const detail::SharedFloats& stored = source_->at(path(name)).shared;
  floats = stored ? stored : std::make_shared<std::vector<float>>(values);
}

RPG_INLINE void Archive::add(std::string_view name, detail::Tensor tensor) {
  if (!target_->emplace(path(name), std::move(tensor)).second)
    detail::refuse(path(name), " would be saved twice");
}

}  // namespace rpg
