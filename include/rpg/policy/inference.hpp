#pragma once

#include <cstdint>
#include <rpg/core/spaces.hpp>
#include <rpg/core/types.hpp>
#include <rpg/policy/mlp.hpp>
#include <rpg/policy/scaling.hpp>
#include <span>

namespace rpg::detail {

/// The logit of a choice that is not allowed. It is finite, so that 0 times it is 0.
inline constexpr float forbidden_logit = -1e30F;

/// Gives that logit to the choices that are not allowed, in each column.
void forbid(const Eigen::Ref<const Masks>& masks, Matrix& logits);

/// The last stage of inference, from the network's outputs y to the most likely action.
struct Readout {
  enum class Kind : std::uint8_t {
    clipped,   ///< y, clipped to the bounds.
    squashed,  ///< centre + radius tanh y, clipped to the bounds. Later outputs are not read.
    choices,   ///< For each part, the first of the allowed choices with the largest y.
  };

  /// The numbers in an action.
  Index size() const { return kind == Kind::choices ? std::ssize(counts) : bounds->size(); }

  /// The action in the form that an Episode stores, and so not yet clipped.
  void apply(const VectorView& outputs, Vector& action) const;

  Kind kind;
  const Box* bounds = nullptr;      ///< It is null for choices.
  std::span<const Index> counts{};  ///< The number of choices in each part.
};

/// All that lies between an observation and the most likely action. A policy's `act` runs it, and
/// the exporters write it out in other languages. It is a view of that policy.
struct Inference {
  struct Buffers {
    Matrix input;
    Mlp::Pass pass;
  };

  /// Scales the observation in each column, and runs the network. The remainders and the masks may
  /// be empty. The result lives in `buffers`.
  const Matrix& outputs(const MatrixView& observations, const MatrixView& remainders,
                        const Eigen::Ref<const Masks>& masks, Buffers& buffers) const;

  const Scaling& scaling;
  const Mlp& network;
  const Vector& parameters;
  Readout readout;
  bool needs_mask;
};

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/policy/inference.ipp>
#endif
