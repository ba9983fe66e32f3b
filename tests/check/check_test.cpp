#include <cmath>
#include <functional>
#include <rpg/check/check.hpp>
#include <rpg/core/rng.hpp>

#include "envs/pi_loops.hpp"
#include "support/catch.hpp"

using Eigen::MatrixXd;
using rpg::LogFault;

namespace {

constexpr Index rows = 3000;
const rpg::CheckOptions pumps{.actions = {6, 7}, .threads = 1};

using Meddle = std::function<void(Index, envs::QuadrupleTank&, envs::QuadrupleTank::Observation&)>;

/// The tank under PI control. `meddle` may change the plant, or what the loops and the log read.
MatrixXd tank_log(const Meddle& meddle = {}) {
  rpg::Rng rng{1};
  envs::QuadrupleTank tank;
  envs::PiLoops loops;
  MatrixXd log(rows, 8);
  auto seen = tank.reset(rng);
  for (Index t = 0; t < rows; ++t) {
    if (meddle) meddle(t, tank, seen);
    const Eigen::Vector2d volts =
        loops.act(seen) + 0.2 * Eigen::Vector2d::Unit(t % 2) * rng.normal();
    log.row(t) << seen.transpose(), volts.transpose();
    seen = tank.step(volts, rng).observation;
    tank.time %= 50;
  }
  return log;
}

double rms(const MatrixXd& errors) { return errors.norm() / std::sqrt(errors.size()); }

}  // namespace

TEST_CASE("Each kind of fault is named with its sensor, its time and its size, and is mended") {
  struct Case {
    LogFault fault;
    Index first;
    Index count;
    std::function<double(double reading, double share)> spoil;
  };
  const MatrixXd truth = tank_log();
  const std::vector<Case> cases{
      {LogFault::gap, 1010, 40, [](double, double) { return NAN; }},
      {LogFault::code, 1010, 40, [](double, double) { return 0; }},
      {LogFault::code, 1010, 1, [](double, double) { return -1e300; }},
      {LogFault::spike, 1010, 1, [](double y, double) { return y + 1; }},
      {LogFault::spike, 1000, 1, [](double, double) { return 100; }},  // where the set points jump
      {LogFault::erratic, 1010, 40, [](double y, double share) { return 4 * y + 40 * share; }},
      {LogFault::frozen, 1010, 80, [&](double, double) { return truth(1009, 1); }},
      {LogFault::offset, 1010, 25, [](double y, double) { return y - 2; }},
      {LogFault::offset, 1510, 1490, [](double y, double) { return y + 3; }},
      {LogFault::drift, 1010, 700, [](double y, double share) { return y + 3 * share; }},
      {LogFault::drift, 1800, 1000, [](double y, double share) { return y - 3 * share; }}};
  const Case& own = cases[GENERATE(range(0, 11))];
  CAPTURE(to_string(own.fault), own.first, own.count);
  MatrixXd log = truth;
  for (Index i = 0; i < own.count; ++i) {
    const double share = static_cast<double>(i + 1) / static_cast<double>(own.count);
    log(own.first + i, 1) = own.spoil(log(own.first + i, 1), share);
  }

  const auto [mended, mask, findings] = rpg::check(log, pumps);
  REQUIRE(findings.size() == 1);
  CHECK(findings[0].column == 1);
  CHECK(findings[0].fault == own.fault);
  CHECK(findings[0].first == near(own.first, own.fault == LogFault::drift ? 60 : 0));
  CHECK(findings[0].last == own.first + own.count - 1);
  CHECK(mask.count() == findings[0].readings);
  CHECK((mask || mended.array() == log.array()).all());
  CHECK(rms((mended - truth).block(own.first, 1, own.count, 1)) < 0.25);
  const auto errors = (log - truth).col(1).segment(own.first, own.count);
  if (own.fault != LogFault::gap)
    CHECK(std::abs(findings[0].error) == Approx{errors.cwiseAbs().maxCoeff()}.epsilon(0.15));
}

TEST_CASE("A saturated gauge is mended beyond its limit") {
  const MatrixXd truth = tank_log();
  MatrixXd log = truth;
  log.col(0) = log.col(0).cwiseMin(14);
  const auto [mended, mask, findings] = rpg::check(log, pumps);
  REQUIRE(findings.size() == 1);
  CHECK(findings[0].fault == LogFault::saturation);
  CHECK((mask == (log.array() != truth.array())).all());
  CHECK(rms(mended - truth) < rms(log - truth) / 4);
}

TEST_CASE("A twentieth of the readings may be spikes") {
  const MatrixXd truth = tank_log();
  MatrixXd log = truth;
  rpg::Rng rng{2};
  for (double& reading : log.leftCols(4).reshaped())
    reading += rng.uniform(0, 1) < 0.05 ? std::copysign(rng.uniform(3, 10), rng.normal()) : 0;
  const auto checked = rpg::check(log, pumps);
  CHECK((checked.mask != (log.array() != truth.array())).count() < 30);
  CHECK(rms(checked.mended - truth) < rms(log - truth) / 5);
}

TEST_CASE("A gauge's fault is found while the loop acts on it") {
  const MatrixXd log = tank_log([](Index t, auto& /*tank*/, auto& seen) {
    if (t >= 710 && t < 730) seen[1] = 0;
    if (t >= 1810 && t < 2310) seen[0] += 2;
  });
  const auto checked = rpg::check(log, pumps);
  CHECK(checked.mask.col(1).segment(710, 20).all());
  CHECK(checked.mask.col(0).segment(1810, 500).all());
  CHECK(checked.mask.count() < 540);
}

TEST_CASE("Real upsets of the tank are left alone") {
  const std::vector<Meddle> upsets{
      {},
      [](Index t, auto& tank, auto& /*seen*/) {
        tank.levels[0] += t % 700 == 321 ? 3 : 0;
      },  // a bucket
      [](Index t, auto& tank, auto& /*seen*/) { tank.levels[2] += t == 1234 ? 2 : 0; },
      [](Index t, auto& tank, auto& /*seen*/) { tank.levels[0] -= t > 2010 ? 0.4 : 0; },  // a leak
      [](Index t, auto& tank, auto& /*seen*/) {
        tank.levels[3] += t > 1010 && t < 1410 ? 0.3 : 0;
      }};
  const int upset = GENERATE(range(0, 5));
  CAPTURE(upset);
  CHECK(rpg::check(tank_log(upsets[upset]), pumps).mask.count() < 10);
}

TEST_CASE("A zero is believed if another sensor responds, and is a broken wire if none does") {
  const bool is_off = GENERATE(true, false);
  rpg::Rng rng{3};
  MatrixXd log(2000, 2);
  double heat = 50;
  for (Index t = 0; t < log.rows(); ++t) {
    const bool reads_zero = t % 700 > 650;
    log.row(t) << (reads_zero ? 0 : 30 + 0.3 * rng.normal()), heat + 0.1 * rng.normal();
    heat += 0.03 * ((reads_zero && is_off ? 20 : 50) - heat);
  }
  CHECK(rpg::check(log).mask.count() == (is_off ? 0 : 98));
}

TEST_CASE("A drift that no other column can judge is reported, and left in") {
  rpg::Rng rng{4};
  MatrixXd log(2000, 2);
  for (double& reading : log.reshaped()) reading = rng.normal();
  log.col(0).tail(500) += Eigen::VectorXd::LinSpaced(500, 0, 20);
  const auto checked = rpg::check(log);
  REQUIRE(checked.findings.size() == 1);
  CHECK(checked.findings[0].fault == LogFault::drift);
  CHECK_FALSE(checked.findings[0].mended);
  CHECK(checked.mended == log);
}

TEST_CASE("A drift that never jumps back may be a leak, so it is reported and left in") {
  MatrixXd log = tank_log();
  log.col(1).tail(1000) -= Eigen::VectorXd::LinSpaced(1000, 0, 3);
  const auto checked = rpg::check(log, pumps);
  REQUIRE(checked.findings.size() == 1);
  CHECK(checked.findings[0].column == 1);
  CHECK(checked.findings[0].fault == LogFault::drift);
  CHECK(checked.findings[0].error == Approx{-3}.epsilon(0.15));
  CHECK_FALSE(checked.findings[0].mended);
  CHECK(checked.mended == log);
}

TEST_CASE("A long standstill of the whole log is reported, and nothing is made up for it") {
  MatrixXd log = tank_log();
  log.bottomRows(500).rowwise() = Eigen::RowVectorXd{log.row(rows - 501)};
  const auto checked = rpg::check(log, pumps);
  REQUIRE(checked.findings.size() == 4);
  CHECK(checked.findings[0].fault == LogFault::frozen);
  CHECK(checked.mended == log);
}

TEST_CASE("A jump across a gap in time is no fault") {
  const MatrixXd truth = tank_log();
  MatrixXd log = truth;
  Eigen::VectorXd times = Eigen::VectorXd::LinSpaced(rows, 0, rows - 1);
  log.row(1020) = truth.row(2020);  // a lone row between two outages
  log.row(1020).tail(4) = truth.row(1020).tail(4);
  CHECK(rpg::check(log, pumps).mask.row(1020).any());
  times.tail(rows - 1020).array() += 100;
  times.tail(rows - 1021).array() += 100;
  CHECK_FALSE(rpg::check(log, {.actions = {6, 7}, .times = times}).mask.any());
  CHECK_FALSE(rpg::check(log, {.actions = {6, 7}, .breaks = {1020, 1021}}).mask.any());
}

TEST_CASE("A check is the same on any threads, in any units, and from the newest row",
          "[threads]") {
  MatrixXd log = tank_log();
  log(500, 0) += 2;
  log.col(2).segment(900, 30).setConstant(NAN);
  log.col(1).tail(800).array() += 2;
  const auto checked = rpg::check(log, pumps);
  REQUIRE(checked.findings.size() == 3);
  CHECK(rpg::check(log, {.actions = {6, 7}, .threads = 3}).mended == checked.mended);

  const auto rescaled = rpg::check((1e-6 * log.array() + 5).matrix(), pumps);
  CHECK((rescaled.mask == checked.mask).all());
  CHECK(rms(1e6 * (rescaled.mended.array() - 5).matrix() - checked.mended) < 1e-3);

  const auto reversed =
      rpg::check(log.colwise().reverse(),
                 {.actions = {6, 7}, .times = Eigen::VectorXd::LinSpaced(rows, 1, 0)});
  CHECK(reversed.mended.colwise().reverse() == checked.mended);
  CHECK(reversed.findings[1].first == rows - 930);
}

TEST_CASE("Any table comes back whole, with numbers wherever a column has a sound one") {
  rpg::Rng rng{static_cast<std::uint64_t>(GENERATE(range(0, 60)))};
  MatrixXd log(1 + rng.below(rng.below(2) == 0 ? 12 : 700), 1 + rng.below(4));
  const std::vector<double> odd{NAN, HUGE_VAL, -1e99, 1e-300, 0, 1, -9999};
  for (Index j = 0; j < log.cols(); ++j) {
    const double step = std::pow(10, rng.uniform(-3, 3));
    const double odd_share = std::pow(rng.uniform(0, 1.1), 4);
    const double hold = std::pow(rng.uniform(0, 1), 2);
    double level = 0;
    for (Index t = 0; t < log.rows(); ++t) {
      level = 0.9 * level + step * rng.normal() * (rng.below(100) == 0 ? 50 : 1);
      log(t, j) = rng.uniform(0, 1) < odd_share ? odd[rng.below(1 + j + j)]
                  : j == 1                      ? std::round(level)
                                                : level;
      if (t > 0 && rng.uniform(0, 1) < hold) log(t, j) = log(t - 1, j);
    }
  }
  const auto [mended, mask, findings] =
      rpg::check(log, {.breaks = {rng.below(log.rows())}, .threads = 1});
  CHECK((mask || mended.array() == log.array() || log.array().isNaN()).all());
  for (Index j = 0; j < log.cols(); ++j) {
    if (log.col(j).array().isFinite().any()) CHECK(mended.col(j).allFinite());
  }
  for (const rpg::LogFinding& finding : findings) {
    CHECK((0 <= finding.first && finding.first <= finding.last && finding.last < log.rows()));
    if (finding.mended) CHECK(mask(finding.last, finding.column));
  }
}

TEST_CASE("A check refuses what it cannot take, and says why") {
  const MatrixXd log = MatrixXd::Zero(100, 2);
  Eigen::VectorXd shuffled(100);
  for (Index t = 0; t < 100; ++t) shuffled[t] = static_cast<double>(t * 47 % 100);
  CHECK_THROWS_WITH(rpg::check(MatrixXd(0, 2)), says("number of rows"));
  CHECK_THROWS_WITH(rpg::check(MatrixXd::Zero(2, 257)), says("[1, 256]"));
  CHECK_THROWS_WITH(rpg::check(log, {.actions = {2}}), says("an action's column is 2"));
  CHECK_THROWS_WITH(rpg::check(log, {.breaks = {100}}), says("a break's row is 100"));
  CHECK_THROWS_WITH(rpg::check(log, {.times = shuffled.head(3)}), says("times has size 3"));
  CHECK_THROWS_WITH(rpg::check(log, {.times = shuffled}), says("not in order of time"));
}
