#pragma once

#include <cmath>
#include <rpg/algorithm/samples.hpp>
#include <rpg/core/thread_pool.hpp>
#include <rpg/math/minibatches.hpp>
#include <rpg/policy/categorical.hpp>
#include <rpg/policy/gaussian.hpp>
#include <rpg/policy/minibatch_gradient.hpp>
#include <rpg/policy/mlp_policy.hpp>
#include <span>

namespace rpg::detail {

/// The gradient of PPO's loss: minus the mean of emphasis × (min(ρ A, clip(ρ) A) + β H), where
/// ρ = π_new / π_old, and H is the entropy of π_new. It is a view: the arguments must outlive it.
template <NeuralPolicy P>
class ClippedLoss {
 public:
  struct Coefficients {
    double clip;
    double entropy_bonus;  ///< β
  };

  ClippedLoss(const P& policy, const Samples& samples, const Vector& advantages,
              const Vector& old_log_probabilities, Coefficients coefficients, ThreadPool& pool);

  /// The result lasts until the next call.
  Vector& gradient(const Vector& parameters, std::span<const Index> minibatch,
                   const Vector& emphasis);

 private:
  Vector slopes(const Vector& log_probabilities, std::span<const Index> steps) const;

  const P& policy_;
  const Samples& samples_;
  const Vector& advantages_;
  const Vector& old_;
  Coefficients coefficients_;
  MinibatchGradient gradient_;
};

template <NeuralPolicy P>
ClippedLoss<P>::ClippedLoss(const P& policy, const Samples& samples, const Vector& advantages,
                            const Vector& old_log_probabilities, Coefficients coefficients,
                            ThreadPool& pool)
    : policy_{policy},
      samples_{samples},
      advantages_{advantages},
      old_{old_log_probabilities},
      coefficients_{coefficients},
      gradient_{policy.network(), samples.inputs, pool} {}

template <NeuralPolicy P>
Vector& ClippedLoss<P>::gradient(const Vector& parameters, std::span<const Index> minibatch,
                                 const Vector& emphasis) {
  const auto& distribution = policy_.distribution();
  const VectorView own = policy_.network().rest_of(parameters);
  const auto differentiate = [&](std::span<const Index> steps, Matrix& outputs, Matrix& errors,
                                 auto by_own) {
    if (samples_.masks.size() > 0) forbid(samples_.masks_of(steps), outputs);
    Matrix actions;
    gather(samples_.actions, steps, actions);
    Vector shares(outputs.cols());  // the factor of each step's term in the loss
    for (Index i = 0; i < shares.size(); ++i)
      shares[i] = -emphasis[steps[i]] / static_cast<float>(minibatch.size());
    const Vector factors =
        shares.cwiseProduct(slopes(distribution.log_probability(outputs, own, actions), steps));

    Matrix own_scores;
    distribution.score(outputs, own, actions, errors, own_scores);
    errors = errors * factors.asDiagonal();
    by_own += own_scores.lazyProduct(factors);
    if (const auto bonus = static_cast<float>(coefficients_.entropy_bonus); bonus > 0)
      distribution.add_entropy_gradient(outputs, bonus * shares, errors, by_own);
  };
  return gradient_(parameters, minibatch, differentiate);
}

/// The derivative of min(ρ A, clip(ρ) A) by each log π_new: ρ A, or 0 where the clip holds.
template <NeuralPolicy P>
Vector ClippedLoss<P>::slopes(const Vector& log_probabilities, std::span<const Index> steps) const {
  Vector result(log_probabilities.size());
  for (Index i = 0; i < result.size(); ++i) result[i] = log_probabilities[i] - old_[steps[i]];
  result = result.array().exp();
  for (Index i = 0; i < result.size(); ++i) {
    const float advantage = advantages_[steps[i]];
    const float growth = std::copysign(1.0F, advantage) * (result[i] - 1);
    result[i] = growth > coefficients_.clip ? 0 : result[i] * advantage;
  }
  return result;
}

#ifdef RPG_COMPILED
extern template class ClippedLoss<GaussianPolicy>;
extern template class ClippedLoss<CategoricalPolicy>;
#endif

}  // namespace rpg::detail
