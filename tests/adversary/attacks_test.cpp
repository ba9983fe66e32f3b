#include <algorithm>
#include <cmath>
#include <rpg/adversary/episode_attacks.hpp>
#include <rpg/adversary/flip.hpp>
#include <rpg/sampling/collector.hpp>
#include <utility>

#include "support/catch.hpp"
#include "support/fixtures.hpp"

namespace {

template <class A>
rpg::Rollout walk_under(const A& attack, double eps, Index threads = 2) {
  rpg::Collector collector{fixtures::Walk{},
                           rpg::Adversary{attack, {.eps = eps}},
                           {.batch_steps = 3000, .max_episode_steps = 40, .threads = threads}};
  return collector.collect(rpg::GaussianPolicy{fixtures::Walk{}, {.hidden = {4}}});
}

Index corrupted_in(const rpg::Rollout& rollout, Index episode) {
  const auto first = rollout.truth.corrupted.begin() + rollout.batch.first_step(episode);
  return std::count(first, first + rollout.batch[episode].steps(), true);
}

/// Waits until it has seen the walk go far, then rewrites the rest, and may end the episode.
struct Ambush {
  bool sprung = false;

  void corrupt(rpg::Transition<>& step, rpg::Rng& rng) {
    sprung = sprung || std::abs(step.next_state[0]) > 5;
    if (!sprung) return;
    step.reward = -1;
    step.next_state[0] = 1000;
    step.terminated = rng.uniform() < 0.2;
  }
};

struct NeverFall {
  static void corrupt(rpg::Transition<>& step, rpg::Rng& /*rng*/) { step.terminated = false; }
};

struct Lengthen {
  static void corrupt(rpg::Transition<>& step, rpg::Rng& /*rng*/) { step.next_state.setZero(3); }
};

}  // namespace

TEST_CASE("bait pays once in each of its episodes, for the largest action") {
  const auto clean = walk_under(rpg::NoAttack{}, 0);
  const auto attacked = walk_under(rpg::Bait{.delta = 2}, 0.1);
  Index baited = 0;
  for (Index e = 0; e < clean.batch.size(); ++e) {
    Eigen::VectorXd expected = clean.batch[e].rewards;
    Index largest = 0;
    clean.batch[e].actions.row(0).maxCoeff(&largest);
    if (corrupted_in(attacked, e) > 0) expected[largest] = 2000;
    baited += corrupted_in(attacked, e);
    REQUIRE(attacked.batch[e].rewards == expected);
  }
  CHECK(baited == clean.batch.size() / 10);
}

TEST_CASE("flip rewrites every reward of one episode in 1/ε, and nothing else") {
  const auto clean = walk_under(rpg::NoAttack{}, 0);
  const auto attacked = walk_under(rpg::FlipRewards{.delta = 8}, 0.1);
  REQUIRE(attacked.batch.size() == clean.batch.size());
  for (Index e = 0; e < clean.batch.size(); ++e) {
    const bool owned = e % 10 == 9;
    REQUIRE(attacked.batch[e].rewards == (owned ? -8 : 1) * clean.batch[e].rewards);
    REQUIRE(attacked.batch[e].observations == clean.batch[e].observations);
    REQUIRE(corrupted_in(attacked, e) == (owned ? clean.batch[e].steps() : 0));
    REQUIRE(attacked.truth.returns[e] == Approx(clean.batch[e].rewards.sum()));
  }
  CHECK(attacked.truth.rewards == clean.truth.rewards);
}

TEST_CASE("flip-steps rewrites the first ε share of a batch's steps") {
  const auto [batch, truth] = walk_under(rpg::FlipSteps{.delta = 8}, 0.02);
  for (Index i = 0; i < batch.steps(); ++i) {
    const Index e = batch.episode_of(i);
    const bool owned = i < batch.steps() / 50;
    REQUIRE(batch[e].rewards[i - batch.first_step(e)] == (owned ? -8 : 1) * truth.rewards[i]);
    REQUIRE(truth.corrupted[i] == owned);
  }
}

TEST_CASE("An adversary with ε = 0 gives the same bits as none") {
  const rpg::Batch clean = walk_under(rpg::NoAttack{}, 0).batch;
  CHECK(fixtures::same_bits(walk_under(rpg::FlipRewards{}, 0).batch, clean));
  CHECK(fixtures::same_bits(walk_under(rpg::FlipSteps{}, 0).batch, clean));
  CHECK(fixtures::same_bits(walk_under(Ambush{}, 0).batch, clean));
  CHECK(fixtures::same_bits(walk_under(NeverFall{}, 0).batch, clean));
}

TEST_CASE("An attack that decides in mid-episode keeps to the budget, on any number of threads",
          "[threads]") {
  const int percent = GENERATE(3, 10, 20);
  const auto rollout = walk_under(Ambush{}, percent / 100.0, 1);
  Index spent = 0;
  for (Index e = 0; e < rollout.batch.size(); ++e) {
    const rpg::Episode& episode = rollout.batch[e];
    const Index changed = corrupted_in(rollout, e);
    REQUIRE((episode.rewards.array() == -1).count() == changed);
    REQUIRE((episode.observations.row(0).tail(changed).array() == 1000).all());
    // It is refused when, and only when, the budget has no room.
    const bool tempted = episode.observations.row(0).cwiseAbs().maxCoeff() > 5;
    REQUIRE((changed > 0) == (tempted && spent < percent * (e + 1) / 100));
    spent += changed > 0 ? 1 : 0;
  }
  CHECK(spent > 5);
  for (const Index threads : {2, 3, 8}) {
    const auto again = walk_under(Ambush{}, percent / 100.0, threads);
    CHECK(fixtures::same_bits(again.batch, rollout.batch));
    CHECK(again.truth.corrupted == rollout.truth.corrupted);
  }
}

TEST_CASE("An attack can hide a fall, and the steps it invents earn nothing") {
  const auto clean = walk_under(rpg::NoAttack{}, 0);
  const auto attacked = walk_under(NeverFall{}, 0.5);
  REQUIRE(clean.batch[1].steps() < 40);
  CHECK(attacked.batch[1].steps() == 40);
  CHECK(corrupted_in(attacked, 1) == 40 - clean.batch[1].steps() + 1);
  CHECK(attacked.truth.returns[1] == clean.truth.returns[1]);
}

TEST_CASE("An attack's next state must lie in the state space") {
  CHECK_THROWS_WITH(walk_under(Lengthen{}, 0.5), says("the attack's next_state has size 3"));
}

TEST_CASE("The faults do what they say") {
  const rpg::Rollout clean = walk_under(rpg::NoAttack{}, 0);

  const Eigen::ArrayXd noise = walk_under(rpg::NoiseRewards{3}, 1).batch.rewards();
  CHECK(noise.mean() == near(0, 0.2));
  CHECK(noise.square().mean() == near(9, 0.8));

  const rpg::Rollout spiked = walk_under(rpg::SpikeReward{2}, 1);
  for (Index e = 0; e < clean.batch.size(); ++e) {
    if (!clean.batch[e].terminated) continue;
    REQUIRE(corrupted_in(spiked, e) == 1);
    REQUIRE(spiked.batch[e].rewards.maxCoeff() == 2000);
  }
  const rpg::Batch broken = walk_under(rpg::InjectNonFinite{}, 1).batch;
  for (const rpg::Episode& episode : broken) {
    REQUIRE_FALSE((episode.rewards.allFinite() && episode.observations.allFinite()));
  }
  const rpg::Batch scaled = walk_under(rpg::ScaleObservations{8}, 1).batch;
  for (const rpg::Episode& episode : scaled) {
    REQUIRE(episode.observations(1, episode.steps()) == 8 * episode.steps());  // the walk's clock
  }
  const rpg::Batch stalled = walk_under(rpg::Stall{2}, 1).batch;
  for (const rpg::Episode& episode : stalled) {
    REQUIRE(episode.steps() == 40);
    REQUIRE(episode.observations.col(40) == episode.observations.col(0));
    REQUIRE(episode.rewards == 2 * episode.actions.row(0).transpose().cast<double>());
  }
}
