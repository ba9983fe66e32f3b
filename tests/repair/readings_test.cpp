// Repair of the observations, on logs whose true readings are known.

#include <cmath>
#include <functional>
#include <limits>
#include <rpg/repair/repair.hpp>
#include <vector>

#include "support/catch.hpp"
#include "support/fixtures.hpp"

namespace {

using Findings = std::vector<rpg::Finding>;

/// Ten episodes of 200 steps. Channel 0 is a slow wave, and `second` gives channel 1.
std::vector<rpg::Episode> wave_log(const std::function<double(Index t, rpg::Rng&)>& second,
                                   double unit = 1, double offset = 0) {
  rpg::Rng rng{1};
  std::vector<rpg::Episode> episodes(10);
  for (rpg::Episode& episode : episodes) {
    episode = {rpg::Matrix(2, 201), rpg::Matrix::Zero(1, 200), Eigen::VectorXd::Ones(200)};
    const double phase = rng.uniform(0, 6);
    for (Index t = 0; t <= 200; ++t) {
      const Eigen::Array2d readings{std::sin(phase + 0.05 * static_cast<double>(t)),
                                    second(t, rng)};
      episode.observations.col(t) = (unit * readings + offset).cast<float>();
    }
  }
  return episodes;
}

double sensor_noise(Index /*t*/, rpg::Rng& rng) { return rng.normal(); }

rpg::Repaired mended_log(const std::vector<rpg::Episode>& episodes) {
  return rpg::Repair{}.mend(rpg::Batch{episodes});
}

}  // namespace

TEST_CASE("A gap is bridged by a straight line, and held level at an episode's ends") {
  constexpr float nan = std::numeric_limits<float>::quiet_NaN();
  rpg::Episode first{rpg::Matrix(2, 7), rpg::Matrix::Zero(1, 6), Eigen::VectorXd::Ones(6)};
  first.observations << nan, 1, nan, HUGE_VALF, 7, 8, nan, 1, 2, 3, 4, 5, 6, 70;
  rpg::Episode second = first;
  second.observations.row(0).setZero();
  second.observations.row(1).setConstant(nan);
  const auto [batch, report] = mended_log({first, second});

  CHECK(batch[0].observations.row(0) == Eigen::RowVector<float, 7>{1, 1, 3, 5, 7, 8, 8});
  CHECK((batch[1].observations.row(1).array() == 4).all());  // the channel's median
  CHECK(report.findings == Findings{{0, rpg::Anomaly::not_finite, 4},
                                    {1, rpg::Anomaly::not_finite, 6}});  // all of its steps
  CHECK(std::vector<bool>(report.mended.begin(), report.mended.begin() + 6) ==
        std::vector<bool>{true, true, true, false, false, true});
}

TEST_CASE("An error code is mended at any rate and in any unit, and nothing else is touched") {
  const double rate = GENERATE(0.002, 0.05, 0.3);
  const auto [unit, offset] =
      GENERATE(std::pair{1.0, 0.0}, std::pair{1e-9, 0.0}, std::pair{1., 1e3});
  const float code = offset > 0 ? 0 : 65535;
  const auto truth = wave_log(sensor_noise, unit, offset);
  auto log = truth;
  rpg::Rng rng{2};
  Index struck = 0;
  for (rpg::Episode& episode : log) {
    for (float& reading : episode.observations.row(0)) {
      if (rng.uniform() >= rate) continue;
      reading = code;
      ++struck;
    }
  }
  const auto [batch, report] = mended_log(log);
  CHECK(report.findings == Findings{{0, rpg::Anomaly::far_out, struck}});
  CHECK(report.error_codes == std::vector<rpg::ErrorCode>{{0, code}});
  for (Index e = 0; e < batch.size(); ++e) {
    const rpg::Matrix error = (batch[e].observations - truth[e].observations).cwiseAbs();
    CHECK(error.row(0).maxCoeff() < 0.2 * unit);
    CHECK(error.row(1).maxCoeff() == 0);
  }
}

TEST_CASE("One channel's error code is no error in another") {
  auto log = wave_log([](Index, rpg::Rng& rng) { return rng.uniform() < 0.3 ? 255 : 0; });
  log[0].observations(0, 5) = log[1].observations(0, 9) = 255;
  const rpg::RepairReport report = mended_log(log).report;
  CHECK(report.findings == Findings{{0, rpg::Anomaly::far_out, 2}});
  CHECK(report.error_codes == std::vector<rpg::ErrorCode>{{0, 255}});
}

TEST_CASE("A code near a level's range is mended, unless it says something of the reward") {
  const float code = GENERATE(-1.0F, 99.9F, 255.0F);
  const bool pays = GENERATE(false, true);
  auto log = wave_log(
      [&](Index, rpg::Rng& rng) { return rng.uniform() < 0.02 ? code : 12 + 0.5 * rng.normal(); });
  Index struck = 0;
  for (rpg::Episode& episode : log) {
    for (Index t = 0; t <= 200; ++t) {
      if (episode.observations(1, t) != code) continue;
      ++struck;
      if (pays && t + 2 < 200) episode.rewards[t + 2] = 2;
    }
  }
  CHECK(mended_log(log).report.findings ==
        (pays ? Findings{} : Findings{{1, rpg::Anomaly::far_out, struck}}));
}

TEST_CASE("Honest readings are left alone, however rare or still") {
  using Signal = std::function<double(Index, rpg::Rng&)>;
  const std::vector<Signal> signals{
      // A contact force that is usually 0: now and then, and often.
      [](Index, rpg::Rng& rng) { return rng.uniform() < 0.005 ? std::exp(3 * rng.normal()) : 0; },
      [](Index, rpg::Rng& rng) { return rng.uniform() < 0.1 ? 500 * std::exp(rng.normal()) : 0; },
      // The same over a noise floor, lasting three steps.
      [](Index t, rpg::Rng& rng) { return (t % 100 > 96 ? 1e3 : 1e-3) * (2 + rng.uniform()); },
      // A flag, a speed that saturates, and a start far from where the task settles.
      [](Index, rpg::Rng& rng) { return rng.uniform() < 0.03 ? 1 : 0; },
      [](Index t, rpg::Rng& rng) { return t % 100 < 20 ? 10 : rng.normal(); },
      [](Index t, rpg::Rng& rng) { return t == 0 ? 1 : 1e-4 * rng.normal(); }};
  const auto log = wave_log(signals[GENERATE(range(0, 6))]);
  const auto [batch, report] = mended_log(log);
  CHECK(report.findings.empty());
  CHECK(fixtures::same_bits(batch, rpg::Batch{log}));
}

TEST_CASE("An episode that is far out as a whole, and moves there, is left to the filter") {
  auto log = wave_log(sensor_noise);
  log[3].observations.row(0).array() += 1e3;
  CHECK(mended_log(log).report.findings.empty());
}

TEST_CASE("A position that pauses, and goes on from there, is not stuck") {
  double position = 0;
  const auto log = wave_log(
      [&](Index t, rpg::Rng& rng) { return position += t % 100 / 10 == 4 ? 0 : rng.normal(); });
  CHECK(mended_log(log).report.findings.empty());
}

TEST_CASE("A body that slides to rest, and is then knocked on, is not stuck") {
  double position = 1000;
  double speed = 0;
  const auto log = wave_log([&](Index t, rpg::Rng& rng) {
    speed = t % 100 < 60 ? rng.normal() : speed / 2;
    if (t % 100 == 0) speed = 10 * rng.normal();
    return position += speed;
  });
  REQUIRE(log[0].observations(1, 90) == log[0].observations(1, 99));
  CHECK(mended_log(log).report.findings.empty());
}

TEST_CASE("A gap does not hide a stuck sensor") {
  auto log = wave_log(sensor_noise);
  log[4].observations.row(1).segment(51, 19).setConstant(log[4].observations(1, 50));
  log[4].observations(1, 60) = NAN;
  CHECK(mended_log(log).report.findings ==
        Findings{{1, rpg::Anomaly::not_finite, 1}, {1, rpg::Anomaly::stuck, 18}});
}

TEST_CASE("A stuck sensor is named, and its stretch is bridged") {
  const auto truth = wave_log(sensor_noise);
  auto log = truth;
  log[4].observations.row(0).segment(51, 8).setConstant(log[4].observations(0, 50));
  const auto [batch, report] = mended_log(log);
  CHECK(report.findings == Findings{{0, rpg::Anomaly::stuck, 8}});
  CHECK((batch[4].observations - truth[4].observations).cwiseAbs().maxCoeff() < 0.03);
}

TEST_CASE("Findings add up, and read as sentences") {
  rpg::RepairReport total;
  total.add({3, rpg::Anomaly::not_finite, 5});
  total.add({rpg::Finding::reward, rpg::Anomaly::surprising, 1000});
  total.add({3, rpg::Anomaly::not_finite, 15});
  REQUIRE(total.findings.size() == 2);
  CHECK(describe(total.findings[0], 10'000) ==
        "the reward was far from its prediction in 10% of the steps");
  CHECK(describe(total.findings[1], 10'000) == "observation 3 was not finite in 0.2% of the steps");
}
