// The guard on made-up batches. Whole runs are in algorithm/robustness_test.cpp.

#include <cmath>
#include <functional>
#include <limits>
#include <rpg/rpg.hpp>
#include <string>
#include <vector>

#include "support/catch.hpp"
#include "support/dense.hpp"
#include "support/fixtures.hpp"

namespace {

using Episodes = std::vector<rpg::Episode>;

rpg::GuardOptions without_repair(rpg::GuardOptions options) {
  options.repair = false;
  return options;
}

/// A guarded learner with no repair before it, and a source of honest episodes for it.
struct Guarded {
  explicit Guarded(const rpg::GuardOptions& options = {})
      : agent{rpg::GaussianPolicy{rpg::Box{3}, rpg::Box{2}, {.hidden = {6}}},
              rpg::EpisodeGuard{without_repair(options)},
              {.discount = 0.9, .critic = {.hidden = {6}}}} {}

  Episodes honest(Index count = 8, Index steps = 50) {
    return fixtures::random_episodes(agent.policy(), count, steps, rng);
  }
  rpg::Report learn(Episodes episodes) { return agent.update(rpg::Batch{std::move(episodes)}); }
  void warm_up(int batches) {
    for (int i = 0; i < batches; ++i) learn(honest());
  }
  double value() const { return agent.value(Eigen::Vector3d{0.5, 0.5, 0.5}); }
  double variance() const { return agent.policy().normaliser().variance().maxCoeff(); }

  rpg::Rng rng{1};
  rpg::Trpo<rpg::GaussianPolicy> agent;
};

struct Fault {
  std::string reason;
  std::function<void(rpg::Episode&)> apply;
};

const std::vector<Fault>& loud_faults() {
  constexpr float infinity = std::numeric_limits<float>::infinity();
  static const std::vector<Fault> faults{
      {"most rewards are far", [](rpg::Episode& e) { e.rewards *= -1000; }},
      {"not finite", [](rpg::Episode& e) { e.rewards[7] = std::nan(""); }},
      {"not finite", [](rpg::Episode& e) { e.rewards[7] = 1e300; }},
      {"not finite", [](rpg::Episode& e) { e.observations(0, e.steps()) = infinity; }},
      {"observation 2 is far", [](rpg::Episode& e) { e.observations.row(2) *= 1e6; }}};
  return faults;
}

const Fault spike{"unexpected rewards", [](rpg::Episode& e) { e.rewards[30] = 1e9; }};

Episodes all_of_them(Episodes episodes, const std::function<void(rpg::Episode&)>& apply) {
  for (rpg::Episode& episode : episodes) apply(episode);
  return episodes;
}

}  // namespace

TEST_CASE("The guard leaves honest episodes nearly all their weight") {
  Guarded learner;
  const Index count = GENERATE(1, 2, 3, 30);
  double kept = 0;
  for (int batch = 0; batch < 20; ++batch) {
    const rpg::Report report = learner.learn(learner.honest(count));
    REQUIRE(report.weights.minCoeff() > 0);
    kept += report.weights.mean() / 20;
  }
  CHECK(kept > 0.93);
}

TEST_CASE("The guard names a faulty episode and the cause, in a first or tiny batch too") {
  const Fault fault = GENERATE(from_range(loud_faults()), Fault{spike});
  const Index count = GENERATE(2, 3, 20);
  const int earlier = GENERATE(0, 3);
  CAPTURE(fault.reason, count, earlier);
  Guarded learner;
  learner.warm_up(earlier);
  Episodes episodes = learner.honest(count);
  fault.apply(episodes[1]);
  const rpg::Report report = learner.learn(episodes);

  CHECK(report.outcome == rpg::Outcome::stepped);
  CHECK(std::abs(learner.value()) < 10);
  CHECK(learner.variance() < 2);
  CHECK(report.weights[0] > 0.3);
  const auto cut = std::find_if(report.cuts.begin(), report.cuts.end(),
                                [](const rpg::Cut& c) { return c.episode == 1; });
  REQUIRE(cut != report.cuts.end());
  CHECK(cut->kept < 2e-6);
  CHECK_THAT(cut->reasons.front(), says(fault.reason));
}

TEST_CASE("Whatever its size or length, an episode's gradient is held near the others'") {
  const double size = GENERATE(1.0, 10.0, 1e4, 1e30);
  const Index steps = GENERATE(50, 2000);
  rpg::Rng rng{1};
  const rpg::GaussianPolicy policy{rpg::Box{3}, rpg::Box{2}, {.hidden = {}}};
  Episodes episodes = fixtures::random_episodes(policy, 15, 50, rng);
  for (rpg::Episode& episode : episodes) episode.terminated = false;
  episodes.push_back(fixtures::random_episodes(policy, 1, steps, rng)[0]);
  episodes.back().rewards.head(2 * steps / 5) *= -size;
  const rpg::Batch batch{episodes};
  const rpg::Report report = rpg::Trpo{policy, rpg::EpisodeGuard{}, {.discount = 0}}.update(batch);

  const dense::Policy oracle{{3, 2}, dense::Policy::Head::learned_std};
  std::vector<double> pulls;
  for (Index e = 0; e < batch.size(); ++e) {
    const rpg::Episode& episode = batch[e];
    const Eigen::MatrixXd g = oracle.scores(
        policy.parameters(), episode.observations.leftCols(episode.steps()), episode.actions);
    pulls.push_back(report.weights[batch.first_step(e)] *
                    g.transpose().lazyProduct(episode.rewards).norm());
  }
  CHECK(pulls.back() < 4.1 * rpg::detail::median(pulls));  // 2, or √16 if one reward stands out
  CHECK(report.weights.tail(steps).sum() <= 200 + 950 / 4.0 + 0.1);  // 4 × 50, and a quarter more
}

TEST_CASE("A strange observation is kept from the normaliser, but not from the policy") {
  Guarded learner;
  learner.warm_up(3);
  for (int batch = 0; batch < 10; ++batch) {
    Episodes episodes = learner.honest();
    episodes[0].observations.row(1) *= 100;
    const rpg::Report report = learner.learn(episodes);
    CHECK(report.weights[0] > 0.3);
    CHECK_THAT(report.cuts.at(0).reasons.front(), says("observation 1"));
  }
  CHECK(learner.variance() < 10);  // it would be near 1000
}

TEST_CASE("Wholly corrupt batches leave the learner as it was") {
  const Fault fault = GENERATE(from_range(loud_faults()));
  CAPTURE(fault.reason);
  Guarded learner;
  learner.warm_up(10);
  const auto before = learner.agent;
  for (int batch = 0; batch < 10; ++batch) {
    REQUIRE(learner.learn(all_of_them(learner.honest(), fault.apply)).outcome ==
            rpg::Outcome::nothing_kept);
  }
  CHECK(fixtures::same_bits(learner.agent.policy().parameters(), before.policy().parameters()));
  CHECK(learner.value() == before.value(Eigen::Vector3d{0.5, 0.5, 0.5}));
  CHECK(learner.learn(learner.honest()).weights.mean() > 0.9);
}

TEST_CASE("Wholly corrupt first batches do no lasting harm") {
  const Fault fault = GENERATE(from_range(loud_faults()));
  const int corrupt = GENERATE(1, 5);
  CAPTURE(fault.reason, corrupt);
  Guarded learner;
  for (int batch = 0; batch < corrupt; ++batch)
    learner.learn(all_of_them(learner.honest(), fault.apply));
  learner.warm_up(2);
  CHECK(std::abs(learner.value()) < 10);
  CHECK(learner.variance() == near(1, 0.2));
  CHECK(learner.learn(learner.honest()).weights.mean() > 0.9);
}

TEST_CASE("Returns that treble with each batch are not filtered away") {
  Guarded learner;
  double level = 1;
  for (int batch = 0; batch < 12; ++batch, level *= 3) {
    const rpg::Report report = learner.learn(all_of_them(learner.honest(4), [&](rpg::Episode& e) {
      e.rewards = level * (1 + 0.1 * e.rewards.array());
    }));
    CAPTURE(batch);
    REQUIRE(report.outcome == rpg::Outcome::stepped);
    // The gradients of four short episodes differ by up to three times, by chance alone.
    REQUIRE(report.weights.minCoeff() > 0.25 * report.weights.maxCoeff());
    REQUIRE(report.weights.mean() > 0.5 * report.weights.maxCoeff());
  }
}

TEST_CASE("An episode that outlasts the others, on the usual rewards, keeps most of its weight") {
  rpg::Rng rng{1};
  const rpg::GaussianPolicy policy{rpg::Box{3}, rpg::Box{2}, {.hidden = {}}};
  Episodes episodes = fixtures::random_episodes(policy, 15, 20, rng);
  episodes.push_back(fixtures::random_episodes(policy, 1, 60, rng)[0]);
  const rpg::Batch batch{all_of_them(episodes, [](rpg::Episode& e) { e.rewards.setOnes(); })};
  CHECK(rpg::Trpo{policy}.update(batch).weights.tail(60).mean() > 0.9);
}

TEST_CASE("Where most episodes end badly, the ones that do not keep their weight") {
  Guarded learner;
  learner.warm_up(5);
  Episodes episodes = learner.honest(7);
  for (Index e = 2; e < 7; ++e) episodes[e].rewards[49] = -30;
  CHECK(learner.learn(episodes).weights.head(100).mean() > 0.9);
}

TEST_CASE("A change that lasts is believed once the guard's patience ends") {
  Guarded learner{{.patience = 3}};
  learner.warm_up(25);
  for (int batch = 0; batch < 8; ++batch) {
    const auto report = learner.learn(all_of_them(learner.honest(), loud_faults()[0].apply));
    CHECK((report.outcome == rpg::Outcome::stepped) == (batch > 3));
  }
}

TEST_CASE("A large reward is believed once many episodes have had one, and for good") {
  Guarded learner;
  learner.warm_up(12);
  const auto weight_of_first = [&](Index lucky) {
    Episodes episodes = learner.honest();
    for (Index e = 0; e < lucky; ++e) episodes[e].rewards[30] = -1e4;
    return learner.learn(episodes).weights[0];
  };
  CHECK(weight_of_first(1) < 0.01);
  CHECK(weight_of_first(8) == 0);  // All would lose alike, which is to lose nothing.
  weight_of_first(8);
  weight_of_first(8);
  CHECK(weight_of_first(8) == 1);
  learner.warm_up(40);
  CHECK(weight_of_first(1) == 1);
}

TEST_CASE("With trust_rewards no finite reward loses weight, but false readings still do") {
  Guarded learner{{.trust_rewards = true}};
  learner.warm_up(5);
  Episodes episodes = all_of_them(learner.honest(), loud_faults()[0].apply);
  spike.apply(episodes[0]);
  episodes[7].observations *= 1e6;
  const rpg::Report report = learner.learn(episodes);
  CHECK(report.weights.head(350).minCoeff() == 1);
  CHECK(report.weights[350] == 0);
}

TEST_CASE("A change of a reading's level is no reason to refuse a batch") {
  Guarded learner;
  learner.warm_up(10);
  const auto warmer = [](rpg::Episode& e) { e.observations.row(1).array() += 5000; };
  const rpg::Report report = learner.learn(all_of_them(learner.honest(), warmer));
  CHECK(report.cuts.empty());
}

TEST_CASE("A first reward, after none at all, keeps its whole weight") {
  Guarded learner;
  const auto barren = [&] {
    return all_of_them(learner.honest(), [](rpg::Episode& e) { e.rewards.setZero(); });
  };
  for (int batch = GENERATE(0, 5); batch > 0; --batch) learner.learn(barren());
  Episodes episodes = barren();
  episodes[3].rewards.tail(GENERATE(1, 40)).setConstant(1e4);
  const rpg::Report report = learner.learn(episodes);
  CHECK(report.outcome == rpg::Outcome::stepped);
  CHECK(report.weights.minCoeff() == 1);
}

TEST_CASE("A stated range lets a large reward in whole, and cuts one just outside") {
  Guarded learner{{.reward_range = rpg::RewardRange{-20, 1000}}};
  learner.warm_up(3);
  Episodes episodes = learner.honest();
  episodes[0].rewards[40] = 900;
  episodes[1].rewards[40] = -21;
  const rpg::Report report = learner.learn(episodes);
  CHECK(report.weights[0] > 0.5);
  CHECK(report.weights[50] == 0);
}

TEST_CASE("The guard refuses bad options") {
  CHECK_THROWS_WITH(rpg::EpisodeGuard{{.max_pull = 0.5}}, says("max_pull is 0.5"));
  CHECK_THROWS_WITH(rpg::EpisodeGuard{{.patience = -1}}, says("patience is -1"));
  CHECK_THROWS_WITH((rpg::EpisodeGuard{{.reward_range = rpg::RewardRange{1, 0}}}),
                    says("reward_range.high is 0, but must be in [1, inf)"));
}

TEST_CASE("Misses of ordinary size cost no weight if every episode of the batch has them") {
  const Index struck = GENERATE(1, 3);
  rpg::Rng rng{1};
  rpg::EpisodeGuard guard;
  const auto weights = [&](Index negated_episodes) {
    std::vector<rpg::Episode> episodes(3);
    for (rpg::Episode& episode : episodes) {
      episode = {fixtures::random_matrix(1, 1001, rng), rpg::Matrix::Zero(1, 1000),
                 fixtures::random_matrix(1000, 1, rng).cast<double>()};
    }
    const Eigen::VectorXd honest = rpg::Batch{episodes}.rewards();
    for (Index e = 0; e < negated_episodes; ++e) episodes[e].rewards.head(500) *= -1;
    const rpg::Batch batch{episodes};
    const rpg::detail::Doubts doubts{.recorded = batch.rewards(), .predictions = honest};
    rpg::Verdict verdict{batch, doubts};
    guard.screen(batch, verdict);
    return verdict.weights();
  };
  for (int i = 0; i < 10; ++i) weights(0);
  const rpg::Vector last = weights(struck);
  CHECK(last.tail(2000).minCoeff() == 1);
  CHECK((struck == 3 ? last[0] == 1 : last[0] < 0.2));
}

TEST_CASE("An episode that goes further into new states never pulls less for it") {
  // The reward is the first reading. In one episode that rises steadily, to `peak`.
  const auto pull_at = [](double peak) {
    Guarded learner;
    const auto paid = [&] {
      return all_of_them(learner.honest(20), [](rpg::Episode& e) {
        for (Index t = 0; t < e.steps(); ++t) e.rewards[t] = e.observations(0, t + 1);
      });
    };
    learner.learn(paid());
    Episodes episodes = paid();
    for (Index t = 0; t < 50; ++t) {
      episodes[0].rewards[t] = peak * static_cast<double>(t) / 49;
      episodes[0].observations(0, t + 1) = static_cast<float>(episodes[0].rewards[t]);
    }
    return learner.learn(episodes).weights[0] * episodes[0].rewards.sum();
  };
  const double within_band = pull_at(9);
  CHECK(within_band == near(9 * 25, 1e-3));
  for (const double peak : {15.0, 30.0, 300.0}) {
    CHECK(pull_at(peak) > within_band);
    CHECK(pull_at(peak) < 50 * 11 + 50);  // Every reward at the band's edge, and the allowance.
  }
}
