#pragma once

#include <memory>
#include <rpg/core/rng.hpp>
#include <rpg/linear/softmax.hpp>
#include <rpg/math/psd_solver.hpp>
#include <rpg/mdp/features.hpp>
#include <utility>
#include <vector>

namespace rpg {
namespace detail {

/// Tells the pairs that a policy cover has seldom visited: those with φᵀΣ⁻¹φ ≥ β.
template <FeatureMap F>
class Novelty {
 public:
  using State = typename F::State;

  /// Σ is positive definite; a single column stands for a diagonal matrix.
  template <class Square>
  Novelty(F features, const Square& covariance, double threshold)
      : features_{std::move(features)},
        threshold_{threshold},
        inverse_{PsdSolver<Square>{covariance}.inverse()} {
    if constexpr (Finite<F>) {
      for (Index s = 0; s < features_.states(); ++s) {
        for (int a = 0; a < features_.actions(); ++a) table_.push_back(compute(s, a) ? 1 : 0);
      }
    }
  }

  bool operator()(const State& state, int action) const {
    if constexpr (Finite<F>) {
      return table_[pair_index(state, action, features_.states(), features_.actions())] != 0;
    } else {
      return compute(state, action);
    }
  }

 private:
  bool compute(const State& state, int action) const {
    const auto& phi = features_(state, action);
    const bool diagonal = inverse_.cols() == 1;
    double sum = 0;
    for_each_non_zero(phi, features_.size(), [&](Index j, double x) {
      if (diagonal) {
        sum += x * x * inverse_(j, 0);
      } else {
        for_each_non_zero(phi, features_.size(),
                          [&](Index i, double y) { sum += x * y * inverse_(i, j); });
      }
    });
    return sum >= threshold_;
  }

  F features_;
  double threshold_;
  Eigen::MatrixXd inverse_;
  std::vector<char> table_;
};

}  // namespace detail

/// A policy of PC-PG's cover. Where some actions carry a bonus it is uniform over those; in the
/// other states, the known set, it is a softmax.
template <FeatureMap F>
class ExploringPolicy {
 public:
  using State = typename F::State;

  /// With no `novelty`, every state is known.
  explicit ExploringPolicy(SoftmaxPolicy<F> softmax,
                           std::shared_ptr<const detail::Novelty<F>> novelty = {})
      : softmax_{std::move(softmax)}, novelty_{std::move(novelty)} {}

  /// What it follows in the known set.
  const SoftmaxPolicy<F>& softmax() const { return softmax_; }

  bool has_bonus(const State& state, int action) const {
    return novelty_ && (*novelty_)(state, action);
  }

  Eigen::VectorXd probabilities(const State& state) const {
    Eigen::VectorXd novel(softmax_.features().actions());
    for (int a = 0; a < novel.size(); ++a) novel[a] = has_bonus(state, a) ? 1 : 0;
    if (novel.sum() == 0) return softmax_.probabilities(state);
    return novel / novel.sum();
  }

  int sample(const State& state, Rng& rng) const {
    int choice = 0;
    int novel = 0;
    for (int a = 0; a < softmax_.features().actions(); ++a) {
      if (has_bonus(state, a) && rng.below(++novel) == 0) choice = a;
    }
    return novel > 0 ? choice : softmax_.sample(state, rng);
  }

 private:
  SoftmaxPolicy<F> softmax_;
  std::shared_ptr<const detail::Novelty<F>> novelty_;
};

}  // namespace rpg
