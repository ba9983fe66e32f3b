// Each rule of docs/guard.md, on values that were worked out by hand.

#include <cmath>
#include <rpg/algorithm/gae.hpp>
#include <rpg/filter/guard_history.hpp>
#include <rpg/filter/guard_rules.hpp>

#include "support/catch.hpp"

namespace rules = rpg::detail::rules;

TEST_CASE("Guard rule: the reward band holds 4 deviations, 0, and four times the mean") {
  const auto band = [](double mean, double deviation) {
    const rpg::RewardRange range = rules::reward_band(mean, deviation);
    return std::pair{range.low, range.high};
  };
  CHECK(band(1, 2) == std::pair{-7.0, 9.0});
  CHECK(band(3, 0) == std::pair{0.0, 12.0});
  CHECK(band(-3, 0.1) == std::pair{-12.0, 0.0});
}

TEST_CASE("Guard rule: rewards are far if over half of at least three lie outside the band") {
  CHECK(rules::has_far_rewards(Eigen::Vector3d{-5, 0, 5}, {-1, 1}));
  CHECK(!rules::has_far_rewards(Eigen::Vector4d{-5, 0, 1, 5}, {-1, 1}));
  CHECK(!rules::has_far_rewards(Eigen::Vector2d{5, 5}, {-1, 1}));
  CHECK(!rules::has_far_rewards(Eigen::Vector3d{5, 5, 5}, {0, 0}));
}

TEST_CASE("Guard rule: rewards are loud beyond four widths of the band") {
  CHECK(rules::is_loud(12.1, {-1, 2}));
  CHECK(!rules::is_loud(11.9, {-1, 2}));
  CHECK(!rules::is_loud(1e9, {0, 0}));
}

TEST_CASE("Guard rule: z_score is the largest RMS distance in usual widths") {
  const rpg::detail::Spread usual{Eigen::Array3d{0, 10, 0}, Eigen::Array3d{1, 0.5, 0}};
  const rpg::detail::Spread episode{Eigen::Array3d{6, 13, 99}, Eigen::Array3d{0, 4, 1}};
  CHECK(rules::z_score(episode, usual) == std::pair<double, Index>{10, 1});
}

TEST_CASE("Guard rule: the limit is four times the usual z_score, and at least 4") {
  CHECK(rules::z_limit(0.2) == 4);
  CHECK(rules::z_limit(3) == 12);
}

TEST_CASE("Guard rule: a strange episode adds no more variance than one at the limit") {
  CHECK(rules::normaliser_weight(3, 4) == 1);
  CHECK(rules::normaliser_weight(40, 4) * 40 * 40 == Approx(4 * 4));
}

TEST_CASE("Guard rule: an episode is strange at twice the limit, and absurd at 250 times") {
  CHECK((!rules::is_outlier(7.9, 4) && rules::is_outlier(8.1, 4)));
  CHECK((!rules::is_absurd(999, 4) && rules::is_absurd(1001, 4)));
}

TEST_CASE("Guard rule: the echo is the norm of the advantages of one reward of 1") {
  const Eigen::VectorXd zeros = Eigen::VectorXd::Zero(500);
  CHECK(rules::echo(0.99 * 0.95) ==
        Approx(rpg::detail::gae(Eigen::VectorXd::Unit(500, 499), zeros, 0, 0.99, 0.95).norm()));
  CHECK(std::isfinite(rules::echo(1)));
}

// With γλ = 0.6 the echo is 1.25, and an advantage looks 5 steps ahead.

TEST_CASE("Guard rule: an episode with far rewards may pull half as hard as a usual one") {
  CHECK(rules::suspect_allowance(6) == 3);
}

TEST_CASE("Guard rule: the jackpots together may pull as hard as the rest of the batch") {
  CHECK(4 * std::pow(rules::jackpot_allowance(3, 100, 4), 2) == Approx(100 * 3 * 3));
  CHECK(rules::jackpot_allowance(3, 100, 0) == 30);
}

TEST_CASE("Guard rule: a fall may lose all the usual value") {
  CHECK(rules::fall_allowance(8, 0.6) == Approx(10));
}

TEST_CASE("Guard rule: a survivor may gain the usual reward as far as an advantage looks") {
  CHECK(rules::survival_allowance(-3, 2, 0.6) == 0);
  CHECK(rules::survival_allowance(4, -2, 0.6) == Approx(10));
  CHECK(rules::survival_allowance(400, 2, 0.6) == Approx(12.5));
}

TEST_CASE("Guard rule: the largest reward of a stated range is allowed") {
  CHECK(rules::range_allowance({-8, 4}, 0.6) == Approx(10));
}

TEST_CASE("Guard rule: an episode counts for at most max_pull² usual lengths") {
  CHECK(rules::length_allowance(50, 3) == 450);
}

TEST_CASE("Guard rule: a signal's gap is the same in both directions") {
  const auto spread = [](double centre, double width) {
    return rpg::detail::Spread{Eigen::ArrayXd::Constant(1, centre),
                               Eigen::ArrayXd::Constant(1, width)};
  };
  const rpg::detail::Profile a{spread(1, 0), spread(0, 1)};
  const rpg::detail::Profile b{spread(1, 0), spread(30, 40)};
  CHECK(rpg::detail::signal_gap(a, b, 0) == 1);
  CHECK(rpg::detail::signal_gap(a, b, 1) == 50);
  CHECK(rpg::detail::signal_gap(b, a, 1) == 50);
}
