#pragma once

#include <cmath>
#include <rpg/algorithm/surrogate.hpp>
#include <rpg/algorithm/trpo.hpp>

namespace rpg {

template <NeuralPolicy P, Filter F>
Trpo<P, F>::Trpo(P policy, F filter, const TrpoOptions& options)
    : Trpo::ActorCritic{std::move(policy), std::move(filter), options} {}

template <NeuralPolicy P, Filter F>
Report Trpo<P, F>::update(const Batch& batch) {
  return this->learn(batch, [&](const detail::StepProblem<P>& problem, Report& report) {
    detail::PolicyStep taken{};
    problem.critic.run_beside([&] { taken = step(problem, report); });
    return taken;
  });
}

template <NeuralPolicy P, Filter F>
detail::PolicyStep Trpo<P, F>::step(const detail::StepProblem<P>& problem, Report& report) {
  const auto& [scores, critic, surrogate] = problem;
  const auto [gradient, direction] = detail::natural_gradient(
      scores, critic.advantages(), report.weights, options_.cg, Vector::Zero(scores.parameters()));

  const double curvature = direction.dot(gradient);  // xᵀg = xᵀF x
  if (!std::isfinite(curvature)) return {Outcome::not_finite};
  // Advantages are of order 1 here, so anything this small is rounding error.
  if (curvature < 1e-12) return {Outcome::no_gradient};

  const Vector change = direction.cwiseProduct(policy_.parameter_units());
  const double max_kl = options_.max_kl * this->annealing();
  double length = std::sqrt(2 * max_kl / curvature);
  for (; report.backtracks <= options_.max_backtracks; ++report.backtracks) {
    const Vector candidate = policy_.parameters() + static_cast<float>(length) * change;
    const auto [gain, kl] = surrogate(candidate);
    if (gain > 0 && std::isfinite(gain) && kl <= max_kl && candidate.allFinite()) {
      policy_.set_parameters(candidate);
      report.gain = gain;
      report.kl = kl;
      return {Outcome::stepped, max_kl};
    }
    length *= options_.backtrack_factor;
  }
  return {Outcome::no_improvement};
}

}  // namespace rpg
