#pragma once

#include <concepts>
#include <cstdint>
#include <rpg/core/errors.hpp>
#include <rpg/core/limits.hpp>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

// A struct of options declares each of them once, in its member `declare`:
//
//     option("max_kl", max_kl, detail::positive, "The largest mean KL divergence of one update.");
//
// Its `validate` follows from that. So do the flags of `rpg train`, the keys of settings.toml, the
// keywords in Python, and the help of all three.

namespace rpg::detail {

/// What is declared of an option, beside its value.
struct Declaration {
  std::string name;  ///< As C++ writes it, such as "critic.epochs".
  Interval range;    ///< The range of a number, or of each number in a list.
  std::string_view help;
};

inline constexpr const char* seed_help = "The random seed. The same seed gives the same result.";
inline constexpr const char* threads_help =
    "The number of threads, which never changes the result. 0 means one for each core that the "
    "process may use.";

/// What `declare` is given. It calls visit(declaration, value) for each option.
template <class Visit>
struct OptionTable {
  const Visit& visit;
  std::string prefix{};

  template <class T>
  void operator()(const char* name, T& value, Interval range, std::string_view help) const {
    visit(Declaration{prefix + name, range, help}, value);
  }

  /// An option that is not a number, or that may be any.
  template <class T>
  void operator()(const char* name, T& value, std::string_view help) const {
    (*this)(name, value, finite, help);
  }

  /// A struct of options within this one.
  template <class Options>
  void operator()(const char* name, Options& options) const {
    options.declare(OptionTable{visit, prefix + name + '.'});
  }

  void seed(std::uint64_t& value) const { (*this)("seed", value, non_negative, seed_help); }
  void threads(Index& value) const { (*this)("threads", value, limits::threads, threads_help); }
};

template <class Options, class Visit>
void for_each_option(Options& options, const Visit& visit, std::string prefix = {}) {
  options.declare(OptionTable<Visit>{visit, std::move(prefix)});
}

struct CheckRange {
  template <class T>
  void operator()(const Declaration& option, const T& value) const {
    if constexpr (std::same_as<T, std::vector<Index>>) {
      for (const Index number : value)
        require_in("a number in " + option.name, number, option.range);
    } else if constexpr (requires { value->validate(); }) {
      if (value) value->validate();
    } else if constexpr (std::is_arithmetic_v<T>) {
      require_in(option.name, value, option.range);
    }
  }
};

/// Throws std::invalid_argument for the first option that is out of its range.
template <class Options>
void check_ranges(Options options, std::string prefix = {}) {
  for_each_option(options, CheckRange{}, std::move(prefix));
}

}  // namespace rpg::detail
