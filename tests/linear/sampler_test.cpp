#include <algorithm>
#include <cmath>
#include <rpg/rpg.hpp>
#include <stdexcept>

#include "support/catch.hpp"
#include "support/regression.hpp"

namespace {

using Eigen::ArrayXd;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// The count, mean and variance of Q̂ at each pair.
struct Visits {
  Visits(const rpg::TabularMdp& mdp, const rpg::QBatch<Index>& batch)
      : count{ArrayXd::Zero(mdp.rewards().size())}, mean{count}, variance{count} {
    for (const auto& [state, action, q] : batch.samples) {
      const Index pair = state * mdp.actions() + action;
      count[pair] += 1;
      mean[pair] += q;
      variance[pair] += q * q;
    }
    mean /= count;
    variance = variance / count - mean.square();
  }

  /// The largest error of the counts, and of the means, in standard errors.
  double miss_of_shares(const VectorXd& exact) const {
    const ArrayXd expected = count.sum() * exact.array();
    return ((count - expected) / expected.sqrt()).abs().maxCoeff();
  }
  double miss_of_means(const VectorXd& exact) const {
    return ((mean - exact.array()) / (variance / count).sqrt()).abs().maxCoeff();
  }

  ArrayXd count;
  ArrayXd mean;
  ArrayXd variance;
};

auto random_policy(const rpg::TabularMdp& mdp, rpg::Rng& rng) {
  return rpg::SoftmaxPolicy{mdp.features(),
                            fixtures::random_matrix<VectorXd>(mdp.rewards().size(), 1, rng)};
}

struct Fuse {
  int start(rpg::Rng& /*rng*/) const { return 0; }
  Index actions() const { return 1; }
  double discount() const { return 0.9; }
  rpg::Successor<int> step(int state, int /*action*/, rpg::Rng& /*rng*/) const {
    if (state == 30) throw std::runtime_error("the fuse blew");
    return {state + 1, 0};
  }
};

struct OneAction {
  int action = 0;
  template <class State>
  int sample(const State& /*state*/, rpg::Rng& /*rng*/) const {
    return action;
  }
};

}  // namespace

TEST_CASE("The sampler draws from the exact occupancy, and its estimate of Q is unbiased") {
  rpg::Rng rng{GENERATE(1U, 2U, 3U)};
  const double discount = GENERATE(0.0, 0.8);
  const rpg::TabularMdp mdp =
      rpg::random_linear_mdp({.states = 5, .actions = 2, .seed = rng()},
                             {.discount = discount, .draw_reward = rpg::NormalReward{.sigma = 2}});
  const auto policy = random_policy(mdp, rng);
  rpg::Sampler sampler{mdp, {.seed = rng()}};
  const Visits tally{mdp, sampler.collect(policy, 100'000).batch};
  CHECK(tally.miss_of_shares(rpg::exact::occupancy(mdp, policy)) < 4);
  CHECK(tally.miss_of_means(rpg::exact::q_values(mdp, policy)) < 4);
  if (discount > 0) {
    CHECK(tally.variance.maxCoeff() < discount / std::pow(1 - discount, 2) + 4 / (1 - discount));
  }
}

TEST_CASE("A constant mean reward attains the bound on the variance of the estimate") {
  const double discount = GENERATE(0.5, 0.9);
  const double sigma = GENERATE(0.0, 3.0);
  const rpg::TabularMdp mdp{MatrixXd::Ones(1, 1),
                            VectorXd::Ones(1),
                            {.discount = discount, .draw_reward = rpg::NormalReward{sigma}}};
  rpg::Sampler sampler{mdp, {.seed = 1}};
  const Visits tally{mdp, sampler.collect(OneAction{}, 200'000).batch};
  const double horizon = 1 / (1 - discount);
  CHECK(tally.mean[0] == Approx(horizon).epsilon(0.02));
  CHECK(tally.variance[0] == Approx((discount * horizon + sigma * sigma) * horizon).epsilon(0.02));
}

TEST_CASE("The sampler can roll in with one policy, and value another with a bonus") {
  rpg::Rng rng{1};
  const rpg::TabularMdp mdp = rpg::random_linear_mdp({.states = 5, .actions = 2});
  const auto roll_in = random_policy(mdp, rng);
  const auto roll_out = random_policy(mdp, rng);
  const VectorXd bonus = VectorXd::LinSpaced(10, 0, 9);
  rpg::Sampler sampler{mdp, {.seed = 1}};
  const auto rollout =
      sampler.collect(roll_in, roll_out, 100'000, [&](Index s, int a) { return bonus[2 * s + a]; });

  const Visits tally{mdp, rollout.batch};
  const rpg::TabularMdp richer{mdp.transitions(), mdp.rewards() + bonus};
  CHECK(tally.miss_of_shares(rpg::exact::occupancy(mdp, roll_in)) < 4);
  CHECK(tally.miss_of_means(rpg::exact::q_values(richer, roll_out) - bonus) < 4);
}

TEST_CASE("The sampler gives the same samples on any number of threads, and in any batches",
          "[threads]") {
  const auto mdp = rpg::gridworld();
  const rpg::SoftmaxPolicy policy{mdp.features()};
  const auto samples = [&](Index threads, Index batch, double eps) {
    rpg::Sampler sampler{mdp, rpg::Adversary{rpg::FlipRewards{}, {eps}}, {1, threads}};
    std::vector<double> all;
    for (Index done = 0; done < 3000; done += batch) {
      for (const auto& [state, action, q] : sampler.collect(policy, batch).batch.samples) {
        all.insert(all.end(), {static_cast<double>(4 * state + action), q});
      }
    }
    return all;
  };
  CHECK(samples(1, 3000, 0.1) == samples(3, 3000, 0.1));
  CHECK(samples(1, 3000, 0.1) == samples(2, 1, 0.1));
  CHECK(samples(1, 3000, 0.1) != samples(1, 3000, 0));
}

TEST_CASE("The sampler's caller gets what goes wrong in a worker", "[threads]") {
  rpg::Sampler sampler{Fuse{}, {.threads = 2}};
  CHECK_THROWS_WITH(sampler.collect(OneAction{}, 2000), says("the fuse blew"));
  CHECK_THROWS_WITH(sampler.collect(OneAction{}, 0), says("episodes is 0"));
  CHECK_THROWS_WITH(rpg::Sampler{rpg::gridworld()}.collect(OneAction{4}, 100),
                    says("an action is 4"));
}
