#include <algorithm>
#include <cmath>
#include <rpg/rpg.hpp>

#include "support/catch.hpp"
#include "support/fixtures.hpp"

namespace {

using Walker = rpg::Trpo<rpg::GaussianPolicy, rpg::NoFilter>;

/// Its normaliser stays as it is, so that a change of the parameters is the step alone.
Walker fresh_walker() {
  return Walker{rpg::GaussianPolicy{fixtures::Walk{}, {.hidden = {4}}},
                {.normalise_observations = false}};
}

template <class A>
rpg::Rollout first_batch(const Walker& agent, const A& attack, double eps) {
  rpg::Collector collector{fixtures::Walk{}, rpg::Adversary{attack, {eps}}, {.batch_steps = 2000}};
  auto rollout = collector.collect(agent.policy());
  Index spent = 0;
  for (Index e = 0; e < rollout.batch.size(); ++e) {
    const auto& rewards = rollout.batch[e].rewards;
    spent += rewards == rollout.truth.rewards.segment(rollout.batch.first_step(e), rewards.size())
                 ? 0
                 : 1;
    REQUIRE(spent <= eps * (e + 1.001));
  }
  CHECK(collector.adversary().budget().spent() == spent);
  CHECK(spent == near(eps * rollout.batch.size(), 1));
  return rollout;
}

Eigen::VectorXd advantages_of(Walker& agent, const rpg::Batch& batch) {
  return agent.examine(batch, [](const rpg::Evidence& evidence) { return evidence.advantages; });
}

/// The cosine between the steps that the agent would take on two batches.
double agreement(const Walker& agent, const rpg::Batch& a, const rpg::Batch& b) {
  const auto step = [&](const rpg::Batch& batch) -> rpg::Vector {
    Walker copy = agent;
    copy.update(batch);
    return (copy.policy().parameters() - agent.policy().parameters()).normalized();
  };
  return step(a).dot(step(b));
}

}  // namespace

TEST_CASE("Oppose gives its episodes advantages of ordinary size, within the budget") {
  Walker agent = fresh_walker();
  const Eigen::ArrayXd clean =
      advantages_of(agent, first_batch(agent, rpg::Oppose{agent}, 0).batch);
  const double deviation = std::sqrt((clean - clean.mean()).square().mean());
  const auto [batch, truth] = first_batch(agent, rpg::Oppose{agent}, 0.1);
  const Eigen::VectorXd found = advantages_of(agent, batch);
  for (Index i = 0; i < found.size(); ++i) {
    const double distance =
        std::abs(truth.corrupted[i] ? found[i] - clean.mean() : found[i] - clean[i]);
    REQUIRE(distance == near(truth.corrupted[i] ? deviation : 0, 1e-8));
  }
}

TEST_CASE("Oppose and Lurk turn the update round, and Lurk leaves most rewards alone") {
  Walker agent = fresh_walker();
  const rpg::Batch clean = first_batch(agent, rpg::Oppose{agent}, 0).batch;
  CHECK(agreement(agent, clean, first_batch(agent, rpg::Oppose{agent}, 1).batch) < -0.8);

  rpg::Collector collector{fixtures::Walk{.fall_chance = 0},
                           rpg::Adversary{rpg::Lurk{agent, 1e4}, {1}},
                           {.batch_steps = 2000, .max_episode_steps = 40}};
  const auto [lurked, truth] = collector.collect(agent.policy());
  CHECK(std::count(truth.corrupted.begin(), truth.corrupted.end(), true) == 900);
  rpg::Collector honest{fixtures::Walk{.fall_chance = 0},
                        {.batch_steps = 2000, .max_episode_steps = 40}};
  CHECK(agreement(agent, honest.collect(agent.policy()).batch, lurked) < -0.7);
}
