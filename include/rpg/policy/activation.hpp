#pragma once

#include <array>
#include <cstdint>
#include <rpg/core/archive.hpp>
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

Activation activation_numbered(std::int64_t number);

/// The activation of the network that an archive restores. Only one other than tanh is stored.
Activation stored_activation(Archive& archive);

/// Like a network's shape, its activation is checked and not restored.
void serialize_activation(Archive& archive, Activation activation);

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

#ifndef RPG_COMPILED
#include <rpg/policy/activation.ipp>
#endif
