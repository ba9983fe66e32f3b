// The formulas of docs/guard.md, on values that were worked out by hand.

#include <cmath>
#include <rpg/filter/consensus.hpp>
#include <rpg/filter/guard_rules.hpp>
#include <rpg/filter/stakes.hpp>
#include <string>
#include <utility>

#include "support/catch.hpp"

namespace {

namespace rules = rpg::detail::rules;

/// The level after so many episodes, of which every `period`th has the size 5 and the others 1.
double level_of(Index episodes, Index period) {
  Eigen::ArrayXd sizes(episodes);
  for (Index e = 0; e < episodes; ++e) sizes[e] = e % period == period - 1 ? 5 : 1;
  rpg::detail::Consensus consensus;
  consensus.add(sizes, 0.1);
  return consensus.level();
}

/// The warning after some steps, whose honest rewards are `mean` ± 1 in turn. Every hundredth and
/// the one after it were recorded as `recorded(reward)`, and then mended or given no weight.
template <class Record>
std::string warning_for(double mean, const Record& record, bool mends, Index steps = 10'000) {
  Eigen::VectorXd honest(steps);
  Eigen::VectorXd recorded(steps);
  Eigen::VectorXd weights(steps);
  for (Index i = 0; i < honest.size(); ++i) {
    honest[i] = mean + (i % 2 == 0 ? 1 : -1);
    recorded[i] = i % 100 < 2 ? record(honest[i]) : honest[i];
    weights[i] = i % 100 < 2 && !mends ? 0 : 1;
  }
  rpg::detail::Stakes stakes;
  const auto add = [&] {
    return stakes.add({recorded, mends ? honest : recorded, honest, weights});
  };
  std::string warning = add();
  CHECK((warning.empty() || add().empty()));  // It warns once.
  return warning;
}

}  // namespace

TEST_CASE("Guard rule: the reward band holds 10 deviations, 0, and four times the mean") {
  const auto band = [](double mean, double deviation) {
    const rpg::RewardRange range = rules::reward_band(
        {Eigen::ArrayXd::Constant(1, mean), Eigen::ArrayXd::Constant(1, deviation)});
    return std::pair{range.low, range.high};
  };
  CHECK(band(1, 2) == std::pair{-19.0, 21.0});
  CHECK(band(3, 0) == std::pair{0.0, 12.0});
  CHECK(band(-3, 0.1) == std::pair{-12.0, 0.0});
}

TEST_CASE("Guard rule: the allowance is shared evenly, and a small excess is left whole") {
  const Eigen::ArrayXd believed = Eigen::ArrayXd::Constant(4, 10);
  const Eigen::Array4d sizes{5, 12, 100, 1000};
  const Eigen::ArrayXd weights = rules::bounded_weights(sizes, believed, 22);  // so c = 10
  CHECK(weights[0] == 1);
  CHECK(weights[1] == 1);
  CHECK(weights[2] == near(0.2, 1e-12));
  CHECK(weights[3] == near(0.02, 1e-12));
  CHECK(rules::bounded_weights(sizes, believed, 1082).minCoeff() == 1);
}

TEST_CASE("Guard rule: a size is believed once clearly over a tenth of the episodes reach it") {
  CHECK(level_of(1, 1) == 0);
  CHECK(level_of(2, 1) == 5);
  CHECK(level_of(2000, 7) == 1);  // 37 of 256, where the bar is 25.6 + 14.4
  CHECK(level_of(2000, 6) == 5);  // 42 of 256
  CHECK(level_of(40, 5) == 1);    // 8 of 40, where the bar is 4 + 5.7
}

TEST_CASE("Guard rule: a first batch needs a weaker consensus, which is not remembered") {
  const auto consensus_of = [](Index count) {
    Eigen::ArrayXd sizes = Eigen::ArrayXd::Zero(80);
    sizes.tail(count).setConstant(300);
    rpg::detail::Consensus consensus;
    consensus.add(sizes, 0.1);
    return consensus;
  };
  CHECK(consensus_of(12).likely_level(0.1) == 0);  // The bar is 8 + 1.645 × 2.68.
  CHECK(consensus_of(13).likely_level(0.1) == 300);
  CHECK(consensus_of(13).level() == 0);
}

TEST_CASE("Guard rule: what was once believed is remembered") {
  rpg::detail::Consensus consensus;
  consensus.add(Eigen::ArrayXd::Constant(10, 300), 0.1);
  consensus.add(Eigen::ArrayXd::Zero(1000), 0.1);
  CHECK(consensus.level() == 300);
}

TEST_CASE("The stakes are high if what was removed reverses the mean or the order, or shifts it") {
  const auto plus = [](double amount) { return [=](double r) { return r + amount; }; };
  CHECK_THAT(warning_for(1, plus(-100), true), says("is -1 as recorded, and 1 after"));
  CHECK_THAT(warning_for(
                 0, [](double r) { return -99 * r; }, true),
             says("trust_rewards"));
  CHECK(warning_for(1, plus(20), true).empty());  // A modest, blind bonus changes no decision.
  CHECK_THAT(warning_for(1, plus(100), true), says("is 3 as recorded, and 1 after"));
  CHECK_THAT(warning_for(1, plus(100), false), says("is 3 as recorded, and 1 after"));
  CHECK(warning_for(1, plus(2), false).empty());

  // A reversal does not wait for more steps, as a shift does.
  CHECK_THAT(warning_for(1, plus(-100), false, 1000), says("is -1 as recorded, and 1 after"));
  CHECK(warning_for(1, plus(100), false, 1000).empty());
}
