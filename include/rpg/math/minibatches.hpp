#pragma once

#include <rpg/core/rng.hpp>
#include <rpg/core/types.hpp>
#include <span>
#include <vector>

namespace rpg::detail {

/// One of the `count` even parts into which the epochs over a batch are split.
struct Round {
  Index index = 0;
  Index count = 1;

  Index share_of(Index epochs) const {
    return (index + 1) * epochs / count - index * epochs / count;
  }
  bool is_last() const { return index + 1 == count; }
};

/// Calls visit(steps, emphasis) with the steps that have weight, shuffled anew in each epoch.
/// `emphasis` is the weights, scaled to a mean of 1 over those steps. There must be some.
template <class Visit>
void for_each_minibatch(const Vector& weights, Index epochs, Index size, Rng rng,
                        const Visit& visit) {
  std::vector<Index> kept;
  for (Index i = 0; i < weights.size(); ++i) {
    if (weights[i] > 0) kept.push_back(i);
  }
  const Index count = std::ssize(kept);
  const Vector emphasis = weights / weights.sum() * static_cast<float>(count);
  // Minibatches of even size: a last one of a few steps would end the fit with a noisy update.
  const Index minibatches = (count - 1) / size + 1;
  for (Index epoch = 0; epoch < epochs; ++epoch) {
    shuffle(kept, rng);
    for (Index m = 0; m < minibatches; ++m) {
      visit(std::span<const Index>{kept.data() + m * count / minibatches,
                                   kept.data() + (m + 1) * count / minibatches},
            emphasis);
    }
  }
}

/// Copies some columns of `all` into `chosen`.
void gather(const Matrix& all, std::span<const Index> columns, Matrix& chosen);

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/math/minibatches.ipp>
#endif
