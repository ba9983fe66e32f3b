#pragma once

#include <cerrno>
#include <filesystem>
#include <map>
#include <rpg/core/archive.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/io/blank_policy.hpp>
#include <rpg/io/safetensors.hpp>
#include <rpg/observer/controller.hpp>
#include <set>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>

namespace rpg::io {

/// The state of a policy, or of an agent with its collector and progress, as a safetensors file.
/// A file that cannot be used throws std::invalid_argument with its path and the cause.
class Checkpoint {
 public:
  /// Copies the state of each part.
  template <Serializable... Parts>
  explicit Checkpoint(const Parts&... parts) {
    Archive archive{contents_.tensors};
    (const_cast<Parts&>(parts).serialize(archive), ...);  // which only reads, when saving
  }

  static Checkpoint load(const std::filesystem::path& path);

  /// Writes `path`.partial, syncs it and renames it, so that an earlier file at `path` is only ever
  /// replaced by a whole one. A symbolic link is followed, and the file keeps its permissions.
  /// Throws std::system_error if the disk refuses.
  void save(const std::filesystem::path& path) const;

  /// Gives each part its saved state. If one does not fit, all are left as they were.
  template <Serializable... Parts>
  void restore(Parts&... parts) const {
    const Checkpoint before{parts...};
    try {
      explaining([&] { overwrite(parts...); });
    } catch (...) {
      before.overwrite(parts...);
      throw;
    }
  }

  /// Whether it has a policy of this type.
  template <NeuralPolicy P>
  bool holds() const {
    return detail::holds<P>(contents_.tensors);
  }

  /// The saved policy, which needs no environment or options.
  template <NeuralPolicy P>
  P policy() const {
    return explaining([&] {
      P result = detail::blank_policy<P>(contents_.tensors);
      overwrite(result);
      return result;
    });
  }

  /// The saved policy with its history, and with its observer if it has one.
  template <NeuralPolicy P>
  Controller<P> controller() const {
    return explaining([&] {
      Controller<P> result{detail::blank_policy<P>(contents_.tensors)};
      overwrite(result);
      return result;
    });
  }

  /// Any text of your own, by name. It is saved and loaded with the rest.
  std::map<std::string, std::string>& notes() { return contents_.notes; }
  const std::map<std::string, std::string>& notes() const { return contents_.notes; }

  // For the rpg program and for Python, and not part of the interface: the bytes that `save`
  // writes.
  static Checkpoint decoded(std::string bytes);
  detail::Encoded encoded() const { return detail::encode(contents_); }

 private:
  template <class... Parts>
  void overwrite(Parts&... parts) const {
    std::set<std::string> read;
    Archive archive{contents_.tensors, read};
    (parts.serialize(archive), ...);

    // A part may be left out. But to restore half of one would lose state without a word.
    for (const auto& [name, tensor] : contents_.tensors) {
      const std::string part = name.substr(0, name.find('.')) + '.';
      const auto sibling = read.lower_bound(part);
      if (!read.contains(name) && sibling != read.end() && sibling->starts_with(part))
        detail::refuse("there is no place for ", name, "; was it saved by other components?");
    }
  }

  template <class Action>
  std::invoke_result_t<Action> explaining(const Action& action) const {
    try {
      return action();
    } catch (const std::invalid_argument& error) {
      std::string_view cause = error.what();
      if (cause.starts_with("rpg: ")) cause.remove_prefix(5);
      detail::refuse("cannot load ", name_, ": ", cause);
    }
  }

  detail::Contents contents_;
  std::string name_ = "the checkpoint";
};

}  // namespace rpg::io

#ifndef RPG_COMPILED_IO
#include <rpg/io/checkpoint.ipp>
#endif
