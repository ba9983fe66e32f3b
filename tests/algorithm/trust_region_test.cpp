// max_kl bounds all that an update does to the policy, the normaliser's move included.

#include <algorithm>
#include <cmath>
#include <rpg/rpg.hpp>

#include "support/catch.hpp"
#include "support/fixtures.hpp"

namespace {

/// The reward is x, but beyond 1 lies a cliff. The best return is about 45.
struct Cliff {
  Eigen::Vector<double, 1> x{0.0};

  static rpg::Box observation_space() { return rpg::Box{1}; }
  static rpg::Box action_space() { return rpg::Box{1, -1, 1}; }
  auto reset(rpg::Rng& rng) { return x.setConstant(rng.uniform(-0.05, 0.05)); }
  rpg::Step<> step(const Eigen::VectorXd& push, rpg::Rng& /*rng*/) {
    x += 0.1 * push;
    return {x, x[0] > 1 ? -10 : x[0], x[0] > 1};
  }
};

/// The mean KL(before ‖ after) over a batch, from the actions of two policies with one unbounded
/// action.
double divergence_on(const rpg::Batch& batch, rpg::GaussianPolicy before,
                     rpg::GaussianPolicy after) {
  const double old_sigma = std::exp(before.parameters().tail(1)[0]);
  const double new_sigma = std::exp(after.parameters().tail(1)[0]);
  double squares = 0;
  for (const rpg::Episode& episode : batch) {
    for (Index t = 0; t < episode.steps(); ++t) {
      const Eigen::VectorXd seen = episode.observations.col(t).cast<double>();
      squares += (before.act(seen) - after.act(seen)).squaredNorm();
    }
  }
  const double mean_square = squares / static_cast<double>(batch.steps());
  return std::log(new_sigma / old_sigma) - 0.5 +
         (old_sigma * old_sigma + mean_square) / (2 * new_sigma * new_sigma);
}

/// Episodes whose observations drift and spread from batch to batch, far past the clip. The last
/// channel is constant until the fifth.
rpg::Batch drifting_batch(rpg::GaussianPolicy policy, int number, rpg::Rng& rng) {
  std::vector<rpg::Episode> episodes = fixtures::random_episodes(policy, 4, 100, rng);
  for (rpg::Episode& episode : episodes) {
    episode.terminated = false;
    rpg::Matrix& seen = episode.observations;
    seen.row(0) = seen.row(0) * std::pow(2, number);
    seen.row(1).array() += 100 + 3 * static_cast<float>(number);
    if (number < 4) seen.row(2).setConstant(7);
    for (Index t = 0; t < episode.steps(); ++t) {
      episode.actions.col(t) = policy.sample(seen.col(t), rng);
      episode.rewards[t] = episode.actions(0, t) * std::tanh(seen(0, t));
    }
  }
  return rpg::Batch{episodes};
}

}  // namespace

TEST_CASE("Every update stays within max_kl while the observations drift, and reports its KL") {
  rpg::Rng rng{GENERATE(1U, 2U, 3U)};
  const rpg::GaussianPolicy fresh{rpg::Box{3}, rpg::Box{1}, {.hidden = {8}}};
  const rpg::CriticOptions critic{.hidden = {4}, .epochs = 1};
  rpg::Trpo trpo{fresh, rpg::NoFilter{}, {.discount = 0, .critic = critic}};
  rpg::Ppo ppo{fresh, rpg::NoFilter{}, {.discount = 0, .learning_rate = 3e-3, .critic = critic}};
  const auto update = [&](auto& agent, int number) {
    const rpg::GaussianPolicy before = agent.policy();
    const rpg::Batch batch = drifting_batch(before, number, rng);
    const rpg::Report report = agent.update(batch);
    CHECK(report.outcome == rpg::Outcome::stepped);
    const double kl = divergence_on(batch, before, agent.policy());
    CHECK(report.kl == Approx(kl).epsilon(1e-3));
    return kl;
  };
  for (int number = 0; number < 10; ++number) {
    CAPTURE(number);
    CHECK(update(trpo, number) <= 0.01001);
    update(ppo, number);
  }
  // The bound has not been kept by freezing the normaliser, which started with a variance of 1.
  CHECK(trpo.policy().normaliser().variance()[0] > 1000);
  CHECK(trpo.policy().normaliser().variance()[2] > 1);
}

TEST_CASE("The normaliser's move changes neither actions nor values") {
  rpg::Rng rng{1};
  rpg::GaussianPolicy policy =
      fixtures::scrambled(rpg::GaussianPolicy{rpg::Box{2}, rpg::Box{1}, {.hidden = {8}}}, rng);
  std::vector<rpg::Episode> episodes = fixtures::random_episodes(policy, 4, 100, rng);
  for (rpg::Episode& episode : episodes)
    episode.observations = 0.3 * episode.observations.array() + 2;

  rpg::Trpo moving{policy, rpg::NoFilter{}};
  rpg::Trpo still{policy, rpg::NoFilter{}, {.normalise_observations = false}};
  REQUIRE(moving.update(rpg::Batch{episodes}).outcome == rpg::Outcome::stepped);
  still.update(rpg::Batch{episodes});
  REQUIRE(moving.policy().normaliser().mean()[0] == near(2, 0.1));

  const Eigen::Vector2d seen{1.7, 2.4};
  policy = still.policy();
  CHECK(rpg::GaussianPolicy{moving.policy()}.act(seen)[0] == near(policy.act(seen)[0], 1e-4));
  CHECK(moving.value(seen) == near(still.value(seen), 1e-4));
}

TEST_CASE("Training near a cliff does not collapse", "[slow]") {
  rpg::Trpo agent{rpg::GaussianPolicy{Cliff{}}};
  rpg::Collector collector{Cliff{}, {.max_episode_steps = 50}};
  double best = 0;
  rpg::train(agent, collector, {.steps = 280'000}, [&](const rpg::Progress& progress) {
    best = std::max(best, progress.true_return);
    if (best > 39) CHECK(progress.true_return > 35);
  });
  CHECK(best > 41);
}
