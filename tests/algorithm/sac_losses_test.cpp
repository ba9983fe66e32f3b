// SAC's gradients against finite differences of its losses, written out in double.

#include <algorithm>
#include <cmath>
#include <numbers>
#include <rpg/algorithm/sac_losses.hpp>
#include <utility>

#include "support/catch.hpp"
#include "support/dense.hpp"
#include "support/fixtures.hpp"

namespace {

/// Nine transitions with three readings and two actions, and random networks.
struct SacProblem {
  static constexpr Index count = 9;
  static constexpr float temperature = 0.3F;

  explicit SacProblem(rpg::Activation activation, double pessimism = 1)
      : pessimism{pessimism},
        actor{3, {5}, 4, activation},
        critic{5, {6, 4}, 1, activation},
        dense_actor{{3, 5, 4}, dense::Policy::Head::fixed_std, 0, activation},
        dense_critic{{5, 6, 4, 1}, dense::Policy::Head::fixed_std, 0, activation} {
    steps.continues[4] = 0;
  }

  /// Q less α log π, for the action that the noise gives.
  double soft_value(const Eigen::VectorXd& theta, const rpg::Matrix& inputs, Index t,
                    rpg::Rng& noise) const {
    Eigen::VectorXd input = inputs.col(t).cast<double>();
    const Eigen::VectorXd outputs = dense_actor.outputs(theta, input.head(3));
    double density = 1;
    for (Index i = 0; i < 2; ++i) {
      const double sigma = std::exp(std::clamp(outputs[2 + i], -10.0, 2.0));
      const double z = noise.normal();
      const double u = outputs[i] + sigma * z;
      input[3 + i] = std::tanh(u);
      density *= std::exp(-z * z / 2) / (sigma * std::sqrt(2 * std::numbers::pi)) *
                 std::pow(std::cosh(u), 2);
    }
    const double first = dense_critic.outputs(critics[0].cast<double>(), input)[0];
    const double second = dense_critic.outputs(critics[1].cast<double>(), input)[0];
    return (first + second) / 2 - pessimism * std::abs(first - second) / 2 -
           temperature * std::log(density);
  }

  double pessimism;
  rpg::detail::Mlp actor;
  rpg::detail::Mlp critic;
  dense::Policy dense_actor;
  dense::Policy dense_critic;
  rpg::Rng rng{1};
  rpg::Vector policy = 0.4F * fixtures::random_vector(actor.size(), rng);
  rpg::detail::TwinCritics critics{0.5F * fixtures::random_vector(critic.size(), rng),
                                   0.5F * fixtures::random_vector(critic.size(), rng)};
  rpg::detail::Transitions steps{fixtures::random_matrix(5, count, rng),
                                 fixtures::random_matrix(5, count, rng),
                                 fixtures::random_vector(count, rng), rpg::Vector::Ones(count)};
  rpg::detail::SacLosses losses{actor, critic, pessimism};
};

template <class Loss>
Eigen::VectorXd central_differences(const rpg::Vector& parameters, const Loss& loss) {
  Eigen::VectorXd theta = parameters.cast<double>();
  Eigen::VectorXd slopes(theta.size());
  for (Index j = 0; j < theta.size(); ++j) {
    theta[j] = parameters[j] + 1e-6;
    const double above = loss(theta);
    theta[j] = parameters[j] - 1e-6;
    slopes[j] = (above - loss(theta)) / 2e-6;
    theta[j] = parameters[j];
  }
  return slopes;
}

}  // namespace

TEST_CASE("SAC's targets are the soft Bellman backup") {
  SacProblem p{rpg::Activation::relu, GENERATE(1.0, 0.3, 0.0)};
  rpg::Rng noise = p.rng;
  const rpg::Vector targets =
      p.losses.targets(p.steps, p.policy, p.critics, SacProblem::temperature, 0.9F, p.rng);
  for (Index t = 0; t < SacProblem::count; ++t) {
    const double next = p.soft_value(p.policy.cast<double>(), p.steps.next_inputs, t, noise);
    CHECK(targets[t] == near(p.steps.rewards[t] + (t == 4 ? 0 : 0.9 * next), 1e-4));
  }
}

TEST_CASE("SAC's critic gradient matches finite differences of Huber's loss") {
  SacProblem p{GENERATE(rpg::Activation::tanh, rpg::Activation::relu, rpg::Activation::elu)};
  constexpr float limit = 2;
  rpg::Vector targets = p.steps.rewards;
  targets[0] = 1000;
  const Eigen::VectorXd expected = central_differences(p.critics[0], [&](const auto& theta) {
    double sum = 0;
    for (Index t = 0; t < SacProblem::count; ++t) {
      const double error = std::abs(
          p.dense_critic.outputs(theta, p.steps.inputs.col(t).cast<double>())[0] - targets[t]);
      sum += error < limit ? error * error / 2 : limit * (error - limit / 2);
    }
    return sum;
  });
  rpg::Vector gradient;
  p.losses.critic_gradient(p.steps, targets, p.critics[0], limit, gradient);
  CHECK(fixtures::relative_error(gradient, expected) < 1e-4);
}

TEST_CASE("SAC's actor gradient matches finite differences, also where log σ is at its bound") {
  SacProblem p{GENERATE(rpg::Activation::tanh, rpg::Activation::relu, rpg::Activation::elu),
               GENERATE(1.0, 0.3)};
  p.policy[p.policy.size() - 1] += GENERATE(0.0F, -20.0F);
  const Eigen::VectorXd expected = central_differences(p.policy, [&](const auto& theta) {
    rpg::Rng noise = p.rng;
    double sum = 0;
    for (Index t = 0; t < SacProblem::count; ++t)
      sum -= p.soft_value(theta, p.steps.inputs, t, noise);
    return sum;
  });
  rpg::Vector gradient;
  p.losses.actor_gradient(p.steps, p.policy, p.critics, SacProblem::temperature, p.rng, gradient);
  CHECK(fixtures::relative_error(gradient, expected) < 1e-4);
}

TEST_CASE("The squashed policy's scores match finite differences of its log-density") {
  const rpg::detail::SquashedGaussian distribution{rpg::Box{1, 10, 14}, {}};
  const rpg::Vector outputs = Eigen::Vector2f{0.3F, -0.5F};
  const Eigen::VectorXd expected = central_differences(outputs, [](const Eigen::VectorXd& theta) {
    return -std::pow((std::atanh(-0.5) - theta[0]) / std::exp(theta[1]), 2) / 2 - theta[1];
  });
  rpg::Matrix scores;
  rpg::Matrix own;
  distribution.score(outputs, rpg::Vector{}, rpg::Matrix::Constant(1, 1, 11), scores, own);
  CHECK(fixtures::relative_error(scores, expected) < 1e-5);
}
