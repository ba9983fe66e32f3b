#pragma once

#include <rpg/core/errors.hpp>
#include <rpg/policy/activation.hpp>

namespace rpg::detail {

RPG_INLINE Activation activation_numbered(std::int64_t number) {
  require_index("the activation's number", number, std::ssize(activation_names));
  return static_cast<Activation>(number);
}

inline std::string_view name_of(Activation activation) {
  return activation_names.at(static_cast<std::size_t>(activation));
}

RPG_INLINE Activation stored_activation(Archive& archive) {
  std::int64_t number = 0;
  if (archive.has("activation")) archive("activation", number);
  return activation_numbered(number);
}

RPG_INLINE void serialize_activation(Archive& archive, Activation activation) {
  if (!archive.restoring()) {
    auto number = static_cast<std::int64_t>(activation);
    if (activation != Activation::tanh) archive("activation", number);
  } else if (const Activation stored = stored_activation(archive); stored != activation) {
    refuse("a network was saved with the activation ", name_of(stored), ", but this one has ",
           name_of(activation));
  }
}

}  // namespace rpg::detail
