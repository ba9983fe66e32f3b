// Repair of the rewards, on logs whose true rewards are known.

#include <algorithm>
#include <cmath>
#include <rpg/io/checkpoint.hpp>
#include <rpg/math/robust_scale.hpp>
#include <rpg/repair/repair.hpp>
#include <vector>

#include "support/catch.hpp"
#include "support/fixtures.hpp"
#include "support/reward_log.hpp"

using fixtures::LoggedStep;
using fixtures::RewardLog;
using fixtures::RewardRule;
using fixtures::smooth_reward;

TEST_CASE("The core deviation is that of the honest errors, even where they are the minority") {
  const double false_share = GENERATE(0.0, 0.3, 0.7);
  rpg::Rng rng{1};
  Eigen::VectorXd errors(5000);
  for (double& e : errors)
    e = rng.uniform() < false_share ? rng.uniform(-6, 6) : 0.1 * rng.normal();
  CHECK(rpg::detail::core_deviation(errors) == near(0.1, 0.015));
}

TEST_CASE("Blind faults are mended at a rate that repair is not told, in any unit") {
  const auto [unit, offset] = GENERATE(std::pair{1.0, 0.0}, std::pair{1e-9, 1e-6});
  const int kind = GENERATE(range(0, 6));
  CAPTURE(unit, kind);
  const std::vector<std::function<double(double, rpg::Rng&)>> faults{
      [](double r, rpg::Rng& rng) { return rng.uniform() < 0.01 ? -64 * r : r; },
      [](double r, rpg::Rng& rng) { return rng.uniform() < 0.3 ? -r : r; },
      [](double r, rpg::Rng& rng) { return rng.uniform() < 0.3 ? rng.uniform(-30, 30) : r; },
      [](double r, rpg::Rng& rng) { return rng.uniform() < 0.7 ? rng.uniform(-2, 6) : r; },
      [](double r, rpg::Rng& rng) { return rng.uniform() < 0.05 ? r + 20 : r; },
      [](double r, rpg::Rng& rng) { return rng.uniform() < 0.6 ? std::nan("") : r; }};
  RewardLog log{.fault = [&, unit = unit, offset = offset](double r, const auto&, rpg::Rng& rng) {
    return unit * faults[kind](r, rng) + offset;
  }};
  const Eigen::ArrayXd mended = (log.mend(5).batch.rewards().array() - offset) / unit;
  // A false last step may be kept, as a bonus would be. The honest rewards spread by 1.
  CHECK(((mended - log.truth.array()).abs() > 0.7).count() <= 30);
  CHECK((mended - log.truth.array()).abs().min(1).mean() < 0.1);
}

TEST_CASE("Rare, loud faults do not take the honest rewards that the model misses with them") {
  RewardLog log{.honest =
                    [](const LoggedStep& step, rpg::Rng& rng) {
                      return smooth_reward(step, rng) + (rng.uniform() < 0.05 ? 1.2 : 0);
                    },
                .fault = [](double r, const auto&,
                            rpg::Rng& rng) { return rng.uniform() < 0.01 ? r - 300 : r; }};
  const rpg::Repaired repaired = log.mend(5);
  const auto mended =
      std::count(repaired.report.mended.begin(), repaired.report.mended.end(), true);
  CHECK((mended >= 10 && mended <= 35));  // There are about 20 faults, and 100 honest surprises.
  CHECK(log.rms_error(repaired) < 0.1);
}

TEST_CASE("A batch that is too large to learn from whole is mended throughout") {
  RewardLog log{.fault = [](double r, const auto&, rpg::Rng& rng) {
    return rng.uniform() < 0.05 ? r + 20 : r;
  }};
  std::vector<rpg::Episode> episodes;
  Eigen::VectorXd truth(20'000);
  for (Index part = 0; part < 10; ++part) {
    for (const rpg::Episode& episode : log.episodes()) episodes.push_back(episode);
    truth.segment(2000 * part, 2000) = log.truth;
  }
  const Eigen::VectorXd mended = log.repair.mend(rpg::Batch{episodes}).batch.rewards();
  CHECK(((mended - truth).array().abs() > 0.7).count() <= 50);  // of about 1,000
}

TEST_CASE("Clean rewards are left as they are, and nothing is reported") {
  const std::vector<RewardRule> rules{
      smooth_reward, [](const LoggedStep&, rpg::Rng&) { return 1; },
      [](const LoggedStep& s, rpg::Rng& rng) { return s.action + 2 * rng.normal(); },
      // Sparse: in a corner of the states; at some ends; by chance alone.
      [](const LoggedStep& s, rpg::Rng&) { return (s.next_state[1] > 2.3 ? 50 : 0) + s.action; },
      [](const LoggedStep& s, rpg::Rng& r) {
        return (s.last && r.uniform() < 0.3) * 50 + s.action;
      },
      [](const LoggedStep&, rpg::Rng& rng) { return rng.uniform() < 0.1 ? 1 : 0; },
      [](const LoggedStep&, rpg::Rng& rng) { return rng.uniform() < 0.1 ? 1 : -1; },
      // Sparse, beside a small cost for each step.
      [](const LoggedStep& s, rpg::Rng&) { return s.next_state[1] > 2.3 ? 1 : -0.01; }};
  const int rule = GENERATE(range(0, 8));
  const bool stated = GENERATE(false, true);
  CAPTURE(rule, stated);
  RewardLog log{.honest = rules[rule], .repair = rpg::Repair{{.deterministic_reward = stated}}};
  for (int batch = 0; batch < 6; ++batch) {
    const rpg::Repaired repaired = log.mend(1);
    REQUIRE(repaired.report.findings.empty());
    REQUIRE(repaired.batch.rewards() == log.truth);
  }
}

TEST_CASE("Loud blind faults are mended while every step costs the same and no goal is reached") {
  const double cost = GENERATE(1.0, 1e-6);
  const bool flips = GENERATE(true, false);
  RewardLog log{.honest = [&](const LoggedStep&, rpg::Rng&) { return -cost; },
                .fault =
                    [&](double r, const LoggedStep& step, rpg::Rng& rng) {
                      if (step.last || rng.uniform() >= 0.01) return r;
                      return r * (flips ? -64 : rng.uniform(-30, 30));
                    }};
  const rpg::Repaired repaired = log.mend(5);
  CHECK(repaired.batch.rewards() == log.truth);
  REQUIRE(repaired.report.findings.size() == 1);
  CHECK(repaired.report.findings[0].steps <= 35);  // There are about 20 faults.
}

TEST_CASE("Rewards that cannot be true are mended and reported, however many there are") {
  RewardLog log{.repair = rpg::Repair{{.reward_range = rpg::RewardRange{-5, 8}}}};
  std::vector<rpg::Episode> episodes = log.episodes();
  episodes[3].rewards.head(45).setConstant(1000);
  const rpg::Repaired ranged = log.repair.mend(rpg::Batch{episodes});
  CHECK(ranged.report.findings ==
        std::vector<rpg::Finding>{{rpg::Finding::reward, rpg::Anomaly::out_of_range, 45}});
  CHECK(log.rms_error(ranged) < 0.05);

  episodes = log.episodes();
  for (rpg::Episode& episode : episodes) episode.rewards.setConstant(NAN);
  const rpg::Repaired blank = log.repair.mend(rpg::Batch{episodes});
  CHECK(blank.report.findings ==
        std::vector<rpg::Finding>{{rpg::Finding::reward, rpg::Anomaly::not_finite, 2000}});
  CHECK(log.rms_error(blank) < 0.2);
}

TEST_CASE("With trust_rewards, only the rewards that are not finite are mended") {
  RewardLog log{.fault =
                    [](double r, const LoggedStep& step, rpg::Rng& rng) {
                      return step.last ? NAN : rng.uniform() < 0.1 ? -64 * r : r;
                    },
                .repair = rpg::Repair{{.trust_rewards = true}}};
  CHECK(log.mend(3).report.findings ==
        std::vector<rpg::Finding>{{rpg::Finding::reward, rpg::Anomaly::not_finite, 40}});
}

TEST_CASE("Among blind faults, a far larger surprise is kept, and so is a spoilt episode") {
  RewardLog log{.fault = [](double r, const LoggedStep&, rpg::Rng& rng) {
    return rng.uniform() < 0.1 ? r + 5 : r;
  }};
  log.mend(4);
  auto episodes = log.episodes();
  episodes[3].rewards *= -1;
  episodes[5].rewards[7] = 100;
  const rpg::Batch batch = log.repair.mend(rpg::Batch{episodes}).batch;
  CHECK(batch[3].rewards == episodes[3].rewards);
  CHECK(batch[5].rewards[7] == 100);
  CHECK(batch[6].rewards != episodes[6].rewards);
}

TEST_CASE("Repair recovers from batches in another unit, and from numbers near a float's limit") {
  RewardLog log{.fault = [](double r, const LoggedStep&, rpg::Rng& rng) {
    return rng.uniform() < 0.1 ? -64 * r : r;
  }};
  const float factor = GENERATE(1e3F, 5e37F);
  for (int batch = 0; batch < 3; ++batch) {
    auto episodes = log.episodes();
    for (rpg::Episode& episode : episodes) {
      episode.observations *= factor;
      episode.rewards *= factor;
    }
    REQUIRE(log.repair.mend(rpg::Batch{episodes}).batch.rewards().allFinite());
  }
  const rpg::Repaired repaired = log.mend(2);
  CHECK(((repaired.batch.rewards() - log.truth).array().abs() > 0.7).count() <= 10);
}

TEST_CASE("A restored Repair goes on with the same bits") {
  RewardLog log{.fault = [](double r, const LoggedStep&, rpg::Rng& rng) {
    return rng.uniform() < 0.01 ? -64 * r : r;
  }};
  log.mend(5);
  RewardLog resumed = log;
  resumed.repair = {};
  rpg::io::Checkpoint{log.repair}.restore(resumed.repair);
  const rpg::Repaired expected = log.mend(1);
  CHECK(!expected.report.findings.empty());
  CHECK(fixtures::same_bits(resumed.mend(1).batch, expected.batch));
}

TEST_CASE("Repair keeps what it has learnt when the task comes to rest for most of its steps") {
  RewardLog log{.honest = [](const LoggedStep& step, rpg::Rng&) { return step.next_state[0]; }};
  log.mend(10);
  double error = 0;
  for (int batch = 0; batch < 5; ++batch) {
    std::vector<rpg::Episode> episodes = log.episodes();
    for (rpg::Episode& episode : episodes) {
      episode.observations.rightCols(41) *= 0.003F;
      episode.rewards = episode.observations.row(0).tail(50).transpose().cast<double>();
      episode.rewards[3] = NAN;
    }
    const rpg::Repaired repaired = log.repair.mend(rpg::Batch{episodes});
    for (const rpg::Episode& episode : repaired.batch)
      error += std::abs(episode.rewards[3] - episode.observations(0, 4)) / 200;
  }
  CHECK(error < 0.3);  // A constant misses by 0.8.
}

TEST_CASE("Repair refuses bad options, and a batch of another task") {
  CHECK_THROWS_WITH((rpg::Repair{{.reward_range = rpg::RewardRange{1, 0}}}), says("high is 0"));
  RewardLog log;
  CHECK_THROWS_WITH(rpg::Repair{rpg::Box{2}}.mend(rpg::Batch{log.episodes()}), says("an action"));
  log.mend(1);
  const rpg::Episode other{rpg::Matrix::Zero(3, 2), rpg::Matrix::Zero(1, 1),
                           Eigen::VectorXd::Ones(1)};
  CHECK_THROWS_WITH(log.repair.mend(rpg::Batch{{other}}), says("earlier batches"));
}

TEST_CASE("One long false episode does not teach the model, though it has most of the steps") {
  RewardLog log;
  const auto with_long_lie = [&] {
    std::vector<rpg::Episode> all = log.episodes();
    rpg::Episode lie{fixtures::random_matrix(2, 6001, log.rng), rpg::Matrix(1, 6000),
                     Eigen::VectorXd(6000)};
    for (Index t = 0; t < 6000; ++t) {
      lie.actions(t) = static_cast<float>(log.rng.uniform(-1, 1));
      lie.rewards[t] = -2.0 - lie.observations(0, t + 1);
    }
    all[0].rewards[7] = NAN;  // What replaces it shows what the model has learnt.
    all.push_back(lie);
    return rpg::Batch{all};
  };
  log.repair.mend(with_long_lie());
  const rpg::Repaired repaired = log.repair.mend(with_long_lie());
  CHECK(repaired.batch[0].rewards[7] == near(log.truth[7], 0.5));
}

TEST_CASE("Rare, large faults are mended, but not the many rewards that a new season changes") {
  RewardLog log{.fault = [](double r, const LoggedStep& /*step*/, rpg::Rng& rng) {
    return rng.uniform() < 0.01 ? r - 300 : r;
  }};
  REQUIRE(log.rms_error(log.mend(8)) < 0.1);
  log.honest = [](const LoggedStep& step, rpg::Rng& rng) {
    return smooth_reward(step, rng) + (step.state[1] > 0.5 ? 8 : 0);
  };
  const rpg::Repaired repaired = log.mend(1);
  const auto mended = std::ranges::count(repaired.report.mended, true);
  CHECK(mended > 5);
  CHECK(mended < 40);  // The season has changed about 600.
}
