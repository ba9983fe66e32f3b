#pragma once

#include <array>
#include <cstdint>
#include <rpg/core/archive.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/types.hpp>
#include <rpg/math/tanh.hpp>
#include <string_view>

namespace rpg {

/// What a network applies to each hidden unit. Checkpoints store these numbers.
enum class Activation : std::uint8_t {
  tanh = 0,
  relu = 1,  ///< max(x, 0). It is the quickest.
  elu = 2,   ///< x above 0, and eˣ − 1 below. It is smooth, and suits wide, deep networks.
};

namespace detail {

/// The names of the activations, in the order of their numbers.
inline constexpr std::array<std::string_view, 3> activation_names{"tanh", "relu", "elu"};

inline Activation activation_numbered(std::int64_t number) {
  require_index("the activation's number", number, std::ssize(activation_names));
  return static_cast<Activation>(number);
}

inline std::string_view name_of(Activation activation) {
  return activation_names.at(static_cast<std::size_t>(activation));
}

/// The activation of the network that an archive restores. Only one other than tanh is stored.
inline Activation stored_activation(Archive& archive) {
  std::int64_t number = 0;
  if (archive.has("activation")) archive("activation", number);
  return activation_numbered(number);
}

/// Like a network's shape, its activation is checked and not restored.
inline void serialize_activation(Archive& archive, Activation activation) {
  if (!archive.restoring()) {
    auto number = static_cast<std::int64_t>(activation);
    if (activation != Activation::tanh) archive("activation", number);
  } else if (const Activation stored = stored_activation(archive); stored != activation) {
    refuse("a network was saved with the activation ", name_of(stored), ", but this one has ",
           name_of(activation));
  }
}

// Each activation f has two functions of Eigen arrays: `value(x)` is y = f(x), and `slope(y)` is
// f′(x). Since the slope follows from y, a network need not keep x.

struct Tanh {
  static auto value(const auto& x) { return x.unaryExpr(RationalTanh{}); }
  static auto slope(const auto& y) { return 1 - y.square(); }
};

struct Relu {
  static auto value(const auto& x) { return x.max(0.0F); }
  /// 1 where y > 0. Eigen 3.4 does not vectorise a comparison, but it does this.
  static auto slope(const auto& y) { return (y * 0x1p126F).min(1.0F); }
};

struct Elu {
  static auto value(const auto& x) { return x.max(0.0F) + (x.min(0.0F).exp() - 1); }
  static auto slope(const auto& y) { return y.min(0.0F) + 1; }
};

/// Calls visit(f) with the Tanh, Relu or Elu that an Activation stands for.
template <class Visit>
void with_activation(Activation activation, const Visit& visit) {
  switch (activation) {
    case Activation::tanh: return visit(Tanh{});
    case Activation::relu: return visit(Relu{});
    case Activation::elu: return visit(Elu{});
  }
}

}  // namespace detail
}  // namespace rpg
