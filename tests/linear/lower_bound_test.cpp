#include <rpg/rpg.hpp>

#include "support/catch.hpp"

TEST_CASE("Under the coupling, the first MDP of the lower bound gives the second's samples") {
  const auto [first, second] = rpg::lower_bound_pair(0.2, 0.5);
  const rpg::SoftmaxPolicy policy{first.features()};
  rpg::Sampler sampler{
      first, rpg::Adversary{rpg::LowerBoundAttack{0.2}, {.eps = 0.2}}, {.seed = 1}};
  Eigen::ArrayXd shares = Eigen::ArrayXd::Zero(6);
  Eigen::ArrayXd sums = shares;
  for (const auto& [state, action, q] : sampler.collect(policy, 200'000).batch.samples) {
    shares[2 * state + action] += 1.0 / 200'000;
    sums[2 * state + action] += q / 200'000;
  }
  const auto miss = [&](const rpg::TabularMdp& mdp) {
    return (shares - rpg::exact::occupancy(mdp, policy).array()).abs().maxCoeff();
  };
  CHECK(miss(second) < 0.003);
  CHECK(miss(first) > 0.02);
  CHECK(sums[0] / shares[0] == near(rpg::exact::q_values(second, policy)[0], 0.02));
}

TEST_CASE("No learner can tell the two MDPs of the lower bound apart") {
  const auto pair = rpg::lower_bound_pair(0.2, 0.5);
  const auto check = [&](const auto& untrained) {
    const auto chance_of_action_0 = [&](const rpg::TabularMdp& mdp, double eps) {
      auto learner = untrained;
      rpg::Sampler sampler{mdp, rpg::Adversary{rpg::LowerBoundAttack{0.2}, {eps}}, {.seed = 1}};
      rpg::train(learner, sampler);
      return learner.policy().probabilities(0)[0];
    };
    CHECK(chance_of_action_0(pair.first, 0) < 0.05);
    CHECK(chance_of_action_0(pair.second, 0) > 0.95);
    CHECK(chance_of_action_0(pair.first, 0.2) > 0.95);
  };
  const rpg::NpgOptions options{.iterations = 20, .learning_rate = 3};
  check(rpg::Npg{pair.first.features(), options});
  check(rpg::Fpg{pair.first.features(), options});
  check(rpg::PcPg{pair.first.features(), {.rounds = 1, .exploit = options}});
}
