#include <algorithm>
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

namespace {

/// From episode 1000 on, the first action of state 1 returns 20.
struct FalseReturn {
  static void hijack(rpg::Estimate<Index>& estimate, rpg::Rng& /*rng*/) {
    if (estimate.episode >= 1000 && estimate.state == 1 && estimate.action == 0) estimate.q = 20;
  }
};

/// Multiplies 8% of the first action's rewards by −3.
struct SomeFlips {
  static void corrupt(rpg::Transition<Index, int>& step, rpg::Rng& rng) {
    if (step.action == 0 && rng.uniform() < 0.08) step.reward *= -3;
  }
};

/// Whatever the chance of each action in the last state, a policy does no better than the uniform
/// one in one of the two MDPs.
void check_that_no_policy_suits_both(const rpg::TabularMdp& first, const rpg::TabularMdp& second) {
  const Eigen::MatrixXd uniform = rpg::exact::uniform_policy(first);
  for (int tenths = 0; tenths <= 10; ++tenths) {
    Eigen::MatrixXd policy = uniform;
    policy.bottomRows(1) << 0.1 * tenths, 1 - 0.1 * tenths;
    const auto gap_left = [&](const rpg::TabularMdp& mdp) {
      return rpg::exact::gap(mdp, policy) / rpg::exact::gap(mdp, uniform);
    };
    CHECK(gap_left(first) + gap_left(second) == Approx(2));
  }
}

}  // namespace

TEST_CASE("No learner survives a false return at a pair that no policy can visit more than ε") {
  // With γ = 0 the pairs come from ν alone, so every learner gets these very samples.
  const auto paying = [](double reward) {
    return rpg::TabularMdp{Eigen::MatrixXd::Constant(4, 2, 0.5),
                           Eigen::VectorXd{{0, 0, reward, 1}},
                           {.discount = 0, .start = Eigen::VectorXd{{0.9, 0.1}}}};
  };
  rpg::Sampler attacked{paying(0), rpg::Adversary{FalseReturn{}, {.eps = 0.1}}};
  rpg::Sampler honest{paying(20)};
  const rpg::SoftmaxPolicy policy{paying(0).features()};
  attacked.collect(policy, 1000);
  honest.collect(policy, 1000);
  CHECK(std::ranges::equal(
      attacked.collect(policy, 20'000).batch.samples, honest.collect(policy, 20'000).batch.samples,
      [](auto a, auto b) { return a.state == b.state && a.action == b.action && a.q == b.q; }));
  check_that_no_policy_suits_both(paying(0), paying(20));
}

TEST_CASE("No learner can tell moderate flips from an action that sometimes fails") {
  // Even a learner that plays nothing but the first action cannot outspend ε = 0.1.
  const auto bandit = [](double chance) {
    return rpg::TabularMdp{Eigen::MatrixXd::Ones(2, 1),
                           Eigen::VectorXd{{1 - 4 * chance, 0.8}},
                           {.discount = 0,
                            .restart = Eigen::VectorXd{{1, 0}},
                            .draw_reward = [chance](double mean, rpg::Rng& rng) {
                              return mean == 0.8 ? mean : rng.uniform() < chance ? -3 : 1;
                            }}};
  };
  const auto check_returns = [&](auto sampler) {
    Eigen::Array2d shares = Eigen::Array2d::Zero();
    for (const auto& sample :
         sampler.collect(rpg::SoftmaxPolicy{bandit(0).features()}, 50'000).batch.samples)
      shares += Eigen::Array2d{sample.q == -3 ? 1 : 0, sample.q == 1 ? 1 : 0} / 50'000;
    CHECK(shares[0] == near(0.08, 0.004));
    CHECK(shares.sum() == Approx(1));
  };
  check_returns(rpg::Sampler{bandit(0), rpg::Adversary{SomeFlips{}, {.eps = 0.1}}});
  check_returns(rpg::Sampler{bandit(0.08)});
  check_that_no_policy_suits_both(bandit(0), bandit(0.08));
}
