#include <cmath>
#include <memory>
#include <rpg/rpg.hpp>

#include "support/catch.hpp"
#include "support/regression.hpp"

namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using fixtures::distance;

template <class P, class State>
VectorXd action_shares(const P& policy, const State& state) {
  rpg::Rng rng{1};
  VectorXd shares = VectorXd::Zero(3);
  for (int i = 0; i < 50'000; ++i) shares[policy.sample(state, rng)] += 1.0 / 50'000;
  return shares;
}

}  // namespace

TEST_CASE("A softmax policy draws by its logits, whatever the kind of features") {
  const VectorXd odds{{1, 5, 2}};
  const VectorXd theta = odds.array().log() + GENERATE(0.0, 1e4);
  const auto check = [&](const auto& features, const auto& state) {
    const rpg::SoftmaxPolicy policy{features, theta};
    CHECK(distance(policy.probabilities(state), odds / 8) < 1e-10);
    CHECK(distance(action_shares(policy, state), odds / 8) < 0.01);
    CHECK(policy.act(state) == 1);
  };
  check(rpg::OneHotFeatures{1, 3}, 0);
  check(rpg::MatrixFeatures{MatrixXd::Identity(3, 3), 3}, 0);
  check(rpg::make_features<double>(3, 3, [](double, int a) { return rpg::OneHot{a}; }), 0.5);
  check(rpg::make_features<double>(
            3, 3, [](double x, int a) -> VectorXd { return 2 * x * VectorXd::Unit(3, a); }),
        0.5);
}

TEST_CASE("A softmax policy refuses features and parameters of the wrong size") {
  const auto short_phi = rpg::make_features<int>(3, 2, [](int, int) { return VectorXd{{1, 0}}; });
  CHECK_THROWS_WITH(rpg::SoftmaxPolicy{short_phi}.act(0), says("a feature vector has size 2"));
  CHECK_THROWS_WITH(rpg::SoftmaxPolicy(rpg::OneHotFeatures{2, 2}, VectorXd::Zero(3)),
                    says("parameters has size 3"));
  CHECK_THROWS_WITH(rpg::MatrixFeatures(MatrixXd::Zero(5, 2), 2), says("the features are 5 × 2"));
}

TEST_CASE("An exploring policy is uniform over the novel actions, and else a softmax") {
  const rpg::OneHotFeatures features{2, 3};
  const rpg::SoftmaxPolicy softmax{features, VectorXd{{1, 2, 3, 1, 2, 3}}};
  const VectorXd visits{{0.3, 0.3, 0.3, 0.01, 0.07, 0.02}};
  const MatrixXd covariance = GENERATE_COPY(MatrixXd{visits}, MatrixXd{visits.asDiagonal()});
  const rpg::ExploringPolicy policy{
      softmax,
      std::make_shared<const rpg::detail::Novelty<rpg::OneHotFeatures>>(features, covariance, 20)};
  CHECK(policy.probabilities(0) == softmax.probabilities(0));
  CHECK(policy.probabilities(1) == VectorXd{{0.5, 0, 0.5}});
  for (const Index s : {0, 1})
    CHECK(distance(action_shares(policy, s), policy.probabilities(s)) < 0.01);
}

TEST_CASE("A mixture follows one component for a whole episode") {
  // One component opens the lock and the other never does. Choosing anew at each step would open it
  // one time in 2⁴.
  const auto lock = rpg::combination_lock({.depth = 4, .actions = 2});
  const VectorXd keys = 100 * rpg::exact::optimal_policy(lock).transpose().reshaped();
  const rpg::SoftmaxPolicy right{lock.features(), keys};
  const rpg::Mixture mixture{std::vector{right, rpg::SoftmaxPolicy{lock.features(), -keys}}};
  CHECK(rpg::exact::value(lock, mixture) == Approx(rpg::exact::value(lock, right) / 2));

  rpg::Sampler sampler{lock, {.seed = 1}};
  double open = 0;
  for (const auto& sample : sampler.collect(mixture, 40'000).batch.samples) {
    open += sample.state == 4 ? 1.0 / 40'000 : 0;
  }
  CHECK(open == near(0.5 * 0.5 * std::pow(0.9, 4), 0.01));  // ν's first action is uniform
}
