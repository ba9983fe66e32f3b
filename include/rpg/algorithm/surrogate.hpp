#pragma once

#include <cmath>
#include <rpg/algorithm/samples.hpp>
#include <rpg/core/chunks.hpp>
#include <rpg/core/thread_pool.hpp>
#include <rpg/math/location_scale.hpp>
#include <rpg/policy/categorical.hpp>
#include <rpg/policy/gaussian.hpp>
#include <rpg/policy/mlp_policy.hpp>
#include <rpg/policy/scores.hpp>
#include <vector>

namespace rpg::detail {

/// Judges other parameters for a policy, on the weighted steps that the policy took.
/// It is a view: the arguments must outlive it. It remembers how the policy acted when it was
/// built, so the policy and the samples' inputs may change afterwards.
template <NeuralPolicy P>
class Surrogate {
 public:
  struct Change {
    double gain;  ///< The mean of (π_new / π_old − 1) × advantage.
    double kl;    ///< The mean of KL(π_old ‖ π_new).
  };

  Surrogate(const P& policy, const Scores& scores, const Samples& samples, const Vector& advantages,
            const Vector& weights, ThreadPool& pool);
  Change operator()(const Vector& parameters);
  Vector old_log_probabilities() const;

  /// The weighted mean of −log π_old, which estimates that policy's entropy.
  double old_entropy() const {
    return 0 -
           mean_and_deviation(old_log_probabilities().template cast<double>(), weights_).location;
  }

 private:
  struct Evaluation {
    Matrix outputs;
    Vector log_probability;
  };

  Evaluation evaluate(const Vector& parameters, Chunk chunk, const Matrix& outputs) const;

  const P& policy_;
  const Samples& samples_;
  const Vector& advantages_;
  const Vector& weights_;
  ThreadPool& pool_;
  Vector old_own_;
  std::vector<Mlp::Pass> passes_;
  std::vector<Evaluation> old_;
  std::vector<Eigen::Vector3d> partial_sums_;
};

template <NeuralPolicy P>
Surrogate<P>::Surrogate(const P& policy, const Scores& scores, const Samples& samples,
                        const Vector& advantages, const Vector& weights, ThreadPool& pool)
    : policy_{policy},
      samples_{samples},
      advantages_{advantages},
      weights_{weights},
      pool_{pool},
      old_own_{policy.network().rest_of(policy.parameters())},
      passes_(pool.size()),
      old_(Chunk::count(weights.size())) {
  for_each_chunk(pool, weights.size(), [&](Chunk chunk, Index /*worker*/) {
    old_[chunk.index] = evaluate(policy.parameters(), chunk, scores.outputs(chunk));
  });
}

template <NeuralPolicy P>
typename Surrogate<P>::Change Surrogate<P>::operator()(const Vector& parameters) {
  const auto add = [&](Chunk chunk, Index worker, Eigen::Vector3d& sum) {
    const Evaluation& old = old_[chunk.index];
    policy_.network().forward(parameters, chunk.columns(samples_.inputs), passes_[worker]);
    Matrix& outputs = passes_[worker].activations.back();
    if (samples_.masks.size() > 0)
      forbid(samples_.masks.middleCols(chunk.first, chunk.size), outputs);
    const Evaluation now = evaluate(parameters, chunk, outputs);
    const Vector kl = policy_.distribution().divergence(old.outputs, old_own_, now.outputs,
                                                        policy_.network().rest_of(parameters));
    for (Index i = 0; i < chunk.size; ++i) {
      const double weight = weights_[chunk.first + i];
      if (weight == 0) continue;
      const double growth = std::expm1(now.log_probability[i] - old.log_probability[i]);
      sum += weight * Eigen::Vector3d{growth * advantages_[chunk.first + i], kl[i], 1};
    }
  };
  const Eigen::Vector3d sum = sum_over_chunks(pool_, weights_.size(), 3, partial_sums_, add);
  return {sum[0] / sum[2], sum[1] / sum[2]};
}

template <NeuralPolicy P>
Vector Surrogate<P>::old_log_probabilities() const {
  Vector all(weights_.size());
  for (Index i = 0; i < std::ssize(old_); ++i)
    Chunk::at(i, all.size()).segment(all) = old_[i].log_probability;
  return all;
}

template <NeuralPolicy P>
typename Surrogate<P>::Evaluation Surrogate<P>::evaluate(const Vector& parameters, Chunk chunk,
                                                         const Matrix& outputs) const {
  return {outputs,
          policy_.distribution().log_probability(outputs, policy_.network().rest_of(parameters),
                                                 chunk.columns(samples_.actions))};
}

#ifdef RPG_COMPILED
extern template class Surrogate<GaussianPolicy>;
extern template class Surrogate<CategoricalPolicy>;
#endif

}  // namespace rpg::detail
