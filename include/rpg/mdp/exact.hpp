#pragma once

#include <algorithm>
#include <concepts>
#include <rpg/core/errors.hpp>
#include <rpg/math/psd_solver.hpp>
#include <rpg/mdp/features.hpp>
#include <rpg/mdp/tabular_mdp.hpp>
#include <rpg/regression/moments.hpp>
#include <vector>

// After types.hpp, which must be the first to include Eigen.
#include <Eigen/LU>

// Exact quantities of a finite MDP, by linear algebra in states³ time. A policy is a table of
// probabilities, states × actions, or anything with `probabilities(state)`. Vectors over pairs are
// indexed by s × actions + a. All are templates, so that a program compiles only what it calls.

namespace rpg::exact {

/// π(a | s), states × actions.
template <class P>
Eigen::MatrixXd table(const TabularMdp& mdp, const P& policy) {
  Eigen::MatrixXd pi(mdp.states(), mdp.actions());
  if constexpr (std::convertible_to<P, Eigen::MatrixXd>) {
    detail::require_size("a column of the policy", policy.rows(), mdp.states());
    detail::require_size("a row of the policy", policy.cols(), mdp.actions());
    pi = policy;
  } else {
    for (Index s = 0; s < mdp.states(); ++s) {
      const Eigen::VectorXd row = policy.probabilities(s);
      detail::require_size("a row of the policy", row.size(), mdp.actions());
      pi.row(s) = row.transpose();
    }
  }
  return detail::distributions("the policy", pi);
}

/// The table in which all actions are equally likely.
inline Eigen::MatrixXd uniform_policy(const TabularMdp& mdp) {
  return Eigen::MatrixXd::Constant(mdp.states(), mdp.actions(),
                                   1 / static_cast<double>(mdp.actions()));
}

}  // namespace rpg::exact

namespace rpg::detail {

/// Rows by pair, averaged over π's actions into rows by state.
template <class ByPair>
ByPair by_state(const Eigen::MatrixXd& pi, const ByPair& by_pair) {
  ByPair result = ByPair::Zero(pi.rows(), by_pair.cols());
  for_each_entry(by_pair, [&](Index pair, Index column, double value) {
    const Index state = pair / pi.cols();
    result(state, column) += pi(state, pair % pi.cols()) * value;
  });
  return result;
}

/// The x with x = b + γ P x.
template <class Square>
Eigen::VectorXd discounted_sum(const Square& p, const Eigen::VectorXd& b, double discount) {
  const Square system = Square::Identity(p.rows(), p.rows()) - discount * p;
  return Eigen::PartialPivLU<Square>{system}.solve(b);
}

#ifdef RPG_COMPILED
extern template Eigen::VectorXd discounted_sum(const Eigen::MatrixXd&, const Eigen::VectorXd&,
                                               double);
#endif

/// This lets a function of an MDP alone be a template too.
template <class M>
concept Tabular = std::derived_from<M, TabularMdp>;

}  // namespace rpg::detail

namespace rpg::exact {

/// V^π, by state. For a Mixture it is the weighted mean over its components.
template <detail::Tabular M, class P>
Eigen::VectorXd values(const M& mdp, const P& policy) {
  if constexpr (requires { policy.components(); }) {
    Eigen::VectorXd sum = Eigen::VectorXd::Zero(mdp.states());
    Eigen::VectorXd weights = Eigen::VectorXd::Ones(std::ssize(policy.components()));
    if constexpr (requires { policy.weights(); }) weights = policy.weights();
    Index i = 0;
    for (const auto& component : policy.components()) sum += weights[i++] * values(mdp, component);
    return sum / weights.sum();
  } else {
    const auto pi = table(mdp, policy);
    return detail::discounted_sum(detail::by_state(pi, mdp.transitions()),
                                  detail::by_state(pi, mdp.rewards()), mdp.discount());
  }
}

/// V^π(μ₀).
template <detail::Tabular M, class P>
double value(const M& mdp, const P& policy) {
  return mdp.options().start.dot(values(mdp, policy));
}

/// Q^π, by pair.
template <detail::Tabular M, class P>
Eigen::VectorXd q_values(const M& mdp, const P& policy) {
  return mdp.rewards() + mdp.discount() * (mdp.transitions() * values(mdp, policy));
}

/// A deterministic π*, by policy iteration. V* is `values(mdp, optimal_policy(mdp))`.
template <detail::Tabular M>
Eigen::MatrixXd optimal_policy(const M& mdp) {
  Eigen::MatrixXd pi = Eigen::MatrixXd::Zero(mdp.states(), mdp.actions());
  pi.col(0).setOnes();
  for (bool improved = true; improved;) {
    improved = false;
    const Eigen::VectorXd q = q_values(mdp, pi);
    const double rounding = 1e-14 * q.cwiseAbs().maxCoeff() / (1 - mdp.discount());
    for (Index s = 0; s < mdp.states(); ++s) {
      const auto choices = q.segment(s * mdp.actions(), mdp.actions());
      Index best = 0;
      if (choices.maxCoeff(&best) <= pi.row(s).dot(choices) + rounding) continue;
      pi.row(s).setZero();
      pi(s, best) = 1;
      improved = true;
    }
  }
  return pi;
}

/// V*(μ₀) − V^π(μ₀).
template <detail::Tabular M, class P>
double gap(const M& mdp, const P& policy) {
  return value(mdp, optimal_policy(mdp)) - value(mdp, policy);
}

/// d^π_ν, by pair: the discounted share of the time spent at each, from the reset distribution.
template <detail::Tabular M, class P>
Eigen::VectorXd occupancy(const M& mdp, const P& policy) {
  const auto pi = table(mdp, policy);
  const double discount = mdp.discount();
  Eigen::VectorXd visits = mdp.options().restart;
  const Eigen::VectorXd later =
      detail::discounted_sum(decltype(pi){detail::by_state(pi, mdp.transitions()).transpose()},
                             discount * (mdp.transitions().transpose() * visits), discount);
  for (Index i = 0; i < visits.size(); ++i) {
    visits[i] += later[i / pi.cols()] * pi(i / pi.cols(), i % pi.cols());
  }
  return (1 - discount) * visits;
}

/// κ: the largest wᵀΣ*w / wᵀΣ_ν w, where each Σ is E[φφᵀ], and Σ* is over the states that
/// `optimal_policy` visits from μ₀, with uniform actions. Infinite if ν misses a direction of Σ*.
template <detail::Tabular M, FeatureMap F>
double condition_number(const M& mdp, const F& features) {
  detail::require_match(features, mdp);
  const auto pi = optimal_policy(mdp);
  using Square = std::remove_const_t<decltype(pi)>;
  const Eigen::VectorXd visited =
      (1 - mdp.discount()) *
      detail::discounted_sum(Square{detail::by_state(pi, mdp.transitions()).transpose()},
                             mdp.options().start, mdp.discount());

  std::vector<StateAction<Index>> pairs;
  for (Index s = 0; s < mdp.states(); ++s) {
    for (int a = 0; a < mdp.actions(); ++a) pairs.push_back({s, a});
  }
  const auto phi = detail::feature_rows(features, pairs);
  const auto covariance = [&](const Eigen::VectorXd& shares) {
    const Eigen::VectorXd roots = shares.cwiseMax(0).cwiseSqrt();
    auto sums = detail::moments<double>(
        phi, detail::all_of(phi.rows()), [&](Index i) { return roots[i]; },
        Eigen::VectorXd::Zero(phi.cols()));
    sums.make_full();
    return Square{sums.outer};
  };
  const Square best = covariance(detail::with_uniform_action(visited, mdp.actions()));
  return detail::largest_ratio(best, covariance(mdp.options().restart));
}

}  // namespace rpg::exact
