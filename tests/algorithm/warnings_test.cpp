#include <cmath>
#include <rpg/rpg.hpp>
#include <string>
#include <vector>

#include "support/catch.hpp"
#include "support/slider.hpp"

namespace {

/// The warning after each of seven batches.
template <class F, class A = rpg::NoAttack>
std::vector<std::string> warnings_of(F filter, A attack = {}, rpg::GaussianOptions noise = {}) {
  const fixtures::Slider env;
  rpg::Trpo agent{rpg::GaussianPolicy{env, {.hidden = {4}}, noise},
                  std::move(filter),
                  {.critic = {.hidden = {4}, .epochs = 1}}};
  rpg::Collector collector{
      env, rpg::Adversary{attack, {.eps = 0}}, {.batch_steps = 200, .max_episode_steps = 20}};
  std::vector<std::string> warnings;
  rpg::train(agent, collector, {.steps = 1400},
             [&](const rpg::Progress& progress) { warnings.push_back(progress.warning); });
  return warnings;
}

void check_warns_from_the_fifth(const std::vector<std::string>& warnings,
                                const std::string& cause) {
  CHECK(warnings.at(3).empty());
  CHECK_THAT(warnings.at(4), says(cause));
  CHECK(warnings.at(6) == warnings.at(4));
}

}  // namespace

TEST_CASE("When training cannot work, Progress names the likely cause") {
  CHECK(warnings_of(rpg::EpisodeGuard{}) == std::vector<std::string>(7));
  check_warns_from_the_fifth(warnings_of(rpg::NoFilter{}, rpg::faults::Dropout{0.2}), "NaN");
  check_warns_from_the_fifth(warnings_of(rpg::NoFilter{}, rpg::faults::Uniform{1, 0, 0}),
                             "reward may be constant");
  check_warns_from_the_fifth(
      warnings_of(rpg::EpisodeGuard{{.reward_range = rpg::RewardRange{1, 2}, .repair = false}}),
      "a reward is out of range");
  check_warns_from_the_fifth(warnings_of(rpg::NoFilter{}, rpg::NoAttack{}, {.log_std = 6}),
                             "Action 0 is nearly always on a bound");
}
