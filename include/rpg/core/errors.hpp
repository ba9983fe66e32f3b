#pragma once

#include <limits>
#include <rpg/core/types.hpp>
#include <sstream>
#include <stdexcept>
#include <string_view>

namespace rpg::detail {

inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

/// Throws std::invalid_argument with the parts as its message.
template <class... Parts>
// NOLINTNEXTLINE(performance-unnecessary-value-param): by value, all literals share one type
[[noreturn]] void refuse(Parts... parts) {
  std::ostringstream message;
  message.precision(10);
  ((message << "rpg: ") << ... << parts);
  throw std::invalid_argument(message.str());
}

/// An interval as it is written on paper: {'[', 0, 1, ')'}.
struct Interval {
  char open;
  double low;
  double high;
  char close;

  constexpr bool contains(double x) const {
    return (open == '[' ? x >= low : x > low) && (close == ']' ? x <= high : x < high);
  }
};

inline constexpr Interval finite{'(', -infinity, infinity, ')'};
inline constexpr Interval positive{'(', 0, infinity, ')'};
inline constexpr Interval non_negative{'[', 0, infinity, ')'};
inline constexpr Interval at_least_one{'[', 1, infinity, ')'};
inline constexpr Interval unit{'[', 0, 1, ']'};

template <class Number>
void require_in(std::string_view name, Number value, Interval range) {
  if (!range.contains(static_cast<double>(value))) {
    refuse(name, " is ", value, ", but must be in ", range.open, range.low, ", ", range.high,
           range.close);
  }
}

inline void require_index(std::string_view name, Index index, Index count) {
  if (index < 0 || index >= count) refuse(name, " is ", index, ", but must be in [0, ", count, ")");
}

inline void require_size(std::string_view name, Index size, Index expected) {
  if (size != expected) refuse(name, " has size ", size, ", but must have size ", expected);
}

/// Components and options are aggregates, so whoever takes one in checks it, if it has a check.
template <class Component>
Component validated(Component component) {
  if constexpr (requires { component.validate(); }) component.validate();
  return component;
}

}  // namespace rpg::detail
