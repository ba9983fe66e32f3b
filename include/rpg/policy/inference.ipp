#pragma once

#include <cmath>
#include <rpg/core/errors.hpp>
#include <rpg/policy/inference.hpp>

namespace rpg::detail {

RPG_INLINE void forbid(const Eigen::Ref<const Masks>& masks, Matrix& logits) {
  logits = masks.select(logits, forbidden_logit);
}

RPG_INLINE void Readout::apply(const VectorView& outputs, Vector& action) const {
  action.resize(size());
  for (Index i = 0, first = 0; i < size(); ++i) {
    if (kind == Kind::choices) {
      Index best = 0;
      for (Index c = 1; c < counts[i]; ++c)
        best = outputs(first + c) > outputs(first + best) ? c : best;
      action[i] = static_cast<float>(best);
      first += counts[i];
    } else if (kind == Kind::squashed) {
      const double centre = (bounds->high()[i] + bounds->low()[i]) / 2;
      const double radius = (bounds->high()[i] - bounds->low()[i]) / 2;
      action[i] = static_cast<float>(centre + radius * std::tanh(double{outputs(i)}));
    } else {
      action[i] = outputs(i);
    }
  }
}

RPG_INLINE const Matrix& Inference::outputs(const MatrixView& observations,
                                            const MatrixView& remainders,
                                            const Eigen::Ref<const Masks>& masks,
                                            Buffers& buffers) const {
  if (remainders.size() > 0) require_size("the remainders", remainders.rows(), observations.rows());
  buffers.input.resize(scaling.shift.size(), observations.cols());
  scaling.apply(observations, remainders, buffers.input);
  const Matrix& result = network.forward(parameters, buffers.input, buffers.pass);
  if (masks.size() == 0) return result;

  if (readout.kind != Readout::Kind::choices) refuse("a mask is only for discrete actions");
  require_size("the action mask", masks.rows(), result.rows());
  for (Index i = 0, first = 0; i < readout.size(); first += readout.counts[i++]) {
    if (!masks.middleRows(first, readout.counts[i]).colwise().any().all())
      refuse("the action mask allows no choice in part ", i, " of the action");
  }
  forbid(masks, buffers.pass.activations.back());
  return result;
}

}  // namespace rpg::detail
