#pragma once

#include <cmath>
#include <rpg/core/archive.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/limits.hpp>
#include <rpg/core/rng.hpp>
#include <rpg/math/discrete_sampler.hpp>
#include <rpg/mdp/features.hpp>
#include <utility>
#include <vector>

namespace rpg {

/// π(a | s) ∝ exp(θ·φ(s, a)). With θ = 0, the default, it is uniform.
template <FeatureMap F>
class SoftmaxPolicy {
 public:
  using State = typename F::State;

  explicit SoftmaxPolicy(const F& features)
      : SoftmaxPolicy{features, Eigen::VectorXd::Zero(features.size())} {}

  SoftmaxPolicy(F features, Eigen::VectorXd parameters)
      : features_{std::move(features)}, parameters_{std::move(parameters)} {
    detail::require_size("parameters", parameters_.size(), features_.size());
    if (!parameters_.allFinite()) detail::refuse("parameters must all be finite");
    if constexpr (detail::Finite<F>) {
      Eigen::MatrixXd table(features_.states(), features_.actions());
      for (Index s = 0; s < table.rows(); ++s) table.row(s) = probabilities(s).transpose();
      table_ = detail::DiscreteSampler{table};
    }
  }

  const F& features() const { return features_; }
  /// θ
  const Eigen::VectorXd& parameters() const { return parameters_; }

  Eigen::VectorXd probabilities(const State& state) const {
    Eigen::VectorXd odds(features_.actions());
    for (int a = 0; a < odds.size(); ++a) odds[a] = logit(state, a);
    const double top = odds.maxCoeff();
    for (double& x : odds) x = std::exp(x - top);
    return odds / odds.sum();
  }

  /// Draws an action.
  int sample(const State& state, Rng& rng) const {
    if constexpr (detail::Finite<F>) {
      detail::require_index("a state", state, features_.states());
      return static_cast<int>(table_.draw(state, rng));
    } else {
      // Gumbel noise makes the largest logit a draw from the softmax, with nothing to allocate.
      return best(state, [&] { return -std::log(-std::log(rng.uniform())); });
    }
  }

  /// The most likely action.
  int act(const State& state) const {
    return best(state, [] { return 0.0; });
  }

  /// θ. The features are not saved.
  void serialize(Archive& archive) {
    Eigen::VectorXd parameters = parameters_;
    archive("policy.parameters", parameters);
    if (archive.restoring()) *this = {features_, std::move(parameters)};
  }

 private:
  double logit(const State& state, int action) const {
    double sum = 0;
    detail::for_each_non_zero(features_(state, action), features_.size(),
                              [&](Index j, double value) { sum += parameters_[j] * value; });
    return sum;
  }

  template <class Noise>
  int best(const State& state, const Noise& noise) const {
    int choice = 0;
    double top = -detail::infinity;
    for (int a = 0; a < features_.actions(); ++a) {
      if (const double score = logit(state, a) + noise(); score > top) {
        top = score;
        choice = a;
      }
    }
    return choice;
  }

  F features_;
  Eigen::VectorXd parameters_;
  detail::DiscreteSampler
      table_;  // where the states can be listed, so that a draw needs no features
};

namespace detail {

/// Carries one or more policies as a matrix, with a column θ for each.
template <FeatureMap F>
void serialize_iterates(Archive& archive, const F& features,
                        std::vector<SoftmaxPolicy<F>>& iterates) {
  Index count = std::ssize(iterates);
  archive.count("count", count, limits::iterates);
  require_in("the number of iterates", count, at_least_one);
  Eigen::MatrixXd parameters(features.size(), count);
  for (Index t = 0; !archive.restoring() && t < count; ++t)
    parameters.col(t) = iterates[t].parameters();
  archive("iterates", parameters);
  if (!archive.restoring()) return;
  iterates.clear();
  for (Index t = 0; t < count; ++t) iterates.emplace_back(features, parameters.col(t));
}

}  // namespace detail
}  // namespace rpg
