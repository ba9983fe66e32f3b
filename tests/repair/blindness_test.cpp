// Repair tells blind faults, which it mends, from luck that follows the actions, which it keeps.

#include <cstdint>
#include <rpg/repair/repair.hpp>
#include <vector>

#include "support/catch.hpp"
#include "support/fixtures.hpp"
#include "support/reward_log.hpp"

using fixtures::LoggedStep;
using fixtures::RewardLog;
using fixtures::RewardRule;
using fixtures::warns;

namespace {

/// A batch of a task that ends by chance, after 3 steps and then 2 more on average.
std::vector<rpg::Episode> short_episodes(rpg::Rng& rng) {
  std::vector<rpg::Episode> all(800);
  for (rpg::Episode& e : all) {
    Index steps = 3;
    while (rng.uniform() < 2.0 / 3 && steps < 11) ++steps;
    e = {fixtures::random_matrix(2, steps + 1, rng), rpg::Matrix(1, steps), Eigen::VectorXd(steps)};
    for (Index t = 0; t < steps; ++t) {
      e.actions(0, t) = static_cast<float>(rng.uniform(-1, 1));
      e.rewards[t] = 9 + 0.2 * e.observations(0, t + 1);
    }
  }
  return all;
}

double targeted(double reward, const LoggedStep& step, rpg::Rng& rng) {
  return step.action > 0 && rng.uniform() < 0.1 ? reward - 42 : reward;
}

}  // namespace

TEST_CASE("Luck that depends on the action is kept, with a warning") {
  const std::vector<RewardRule> rules{
      [](const LoggedStep& s, rpg::Rng& r) { return s.action < 0 ? 1 : 30 * (r.uniform() < 0.1); },
      [](const LoggedStep& s, rpg::Rng& r) {
        return s.action < 0 ? 0 : 2 - 32 * (r.uniform() < .1);
      },
      // As likely after any action, but larger after some; and likelier if it suits the state.
      [](const LoggedStep& s, rpg::Rng& r) {
        return s.action * (1 - 20 * (r.uniform() < .1) * s.state[0]);
      },
      [](const LoggedStep& s, rpg::Rng& r) {
        return 0.1 * s.action + (r.uniform() < (s.action * s.state[1] > 0 ? 0.2 : 0.05));
      }};
  const int rule = GENERATE(range(0, 4));
  CAPTURE(rule);
  RewardLog log{.honest = rules[rule]};
  const rpg::Repaired repaired = log.mend(3);
  CHECK(repaired.batch.rewards() == log.truth);
  CHECK(warns(repaired.report));
}

TEST_CASE("Luck that follows an action some steps later is kept, also once the actions are alike") {
  const Index delay = GENERATE(1, 3, 8);
  RewardLog log;
  for (int batch = 0; batch < 30; ++batch) {
    std::vector<rpg::Episode> episodes = log.episodes();
    for (rpg::Episode& e : episodes) {
      for (Index t = 0; t + delay < 50; ++t) {
        const double chance = batch < 3 ? (e.actions(0, t) + 1) / 20 : 0.1;
        if (log.rng.uniform() < chance) e.rewards[t + delay] += 20;
      }
    }
    const rpg::Batch recorded{episodes};
    REQUIRE(log.repair.mend(recorded).batch.rewards() == recorded.rewards());
  }
}

TEST_CASE("Blind faults are mended where few episodes are long enough for the longest lags") {
  rpg::Rng rng{GENERATE(range<std::uint64_t>(1, 6))};
  rpg::Repair repair;
  for (int batch = 0; batch < 8; ++batch) {
    std::vector<rpg::Episode> episodes = short_episodes(rng);
    for (rpg::Episode& e : episodes) {
      e.observations.row(1).setLinSpaced(0, static_cast<float>(e.steps()));  // a clock
      for (double& reward : e.rewards) reward *= rng.uniform() < 0.01 ? -64 : 1;
    }
    const rpg::Repaired repaired = repair.mend(rpg::Batch{episodes});
    if (batch < 4) continue;
    Index left = 0;  // A last step's fault may be kept as a final bonus, and is not counted.
    for (const rpg::Episode& e : repaired.batch)
      left += (e.rewards.head(e.steps() - 1).array() < 0).count();
    CHECK(left <= 4);  // Of about 32. A short episode with two faults is left to the guard.
  }
}

TEST_CASE("Luck that follows an action some steps later is kept in short episodes too") {
  const Index delay = GENERATE(1, 3, 6, 9);
  rpg::Rng rng{1};
  rpg::Repair repair;
  for (int batch = 0; batch < 8; ++batch) {
    std::vector<rpg::Episode> episodes = short_episodes(rng);
    for (rpg::Episode& e : episodes) {
      for (Index t = 0; t + delay < e.steps(); ++t)
        e.rewards[t + delay] += rng.uniform() < (e.actions(0, t) + 1) / 20 ? 20 : 0;
    }
    const rpg::Batch recorded{episodes};
    REQUIRE(repair.mend(recorded).batch.rewards() == recorded.rewards());
  }
}

TEST_CASE("A targeted fault is kept with a warning, unless something is stated of the reward") {
  RewardLog unstated{.fault = targeted};
  const rpg::Repaired kept = unstated.mend(3);
  CHECK(warns(kept.report));
  CHECK(unstated.rms_error(kept) > 8);

  const rpg::RepairOptions options = GENERATE(rpg::RepairOptions{.deterministic_reward = true},
                                              rpg::RepairOptions{rpg::RewardRange{-10, 10}});
  RewardLog stated{.fault = targeted, .repair = rpg::Repair{rpg::Box{1, -1, 1}, options}};
  const rpg::Repaired mended = stated.mend(3);
  CHECK(!warns(mended.report));
  CHECK(((mended.batch.rewards() - stated.truth).array().abs() > 0.5).count() <= 4);
}
