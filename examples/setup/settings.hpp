#pragma once

// What the rpg program, the Python package and the benchmarks set up a learner from.

#include <algorithm>
#include <cmath>
#include <rpg/algorithm/ppo.hpp>
#include <rpg/algorithm/sac_options.hpp>
#include <rpg/algorithm/trpo.hpp>
#include <rpg/offline/options.hpp>
#include <rpg/policy/gaussian.hpp>
#include <rpg/sampling/collector.hpp>
#include <string>
#include <vector>

namespace setup {

/// A learner, its defence, and the corruption that it is tried under. fields.cpp lists the
/// settings.
struct Settings {
  std::string algo = "trpo";
  bool discrete = false;  ///< Whether the task's actions are.

  std::string filter = "guard";
  double filter_eps = 0.01;
  bool observer = false;
  std::string attack = "none";
  double eps = 0.01;
  double delta = 64;
  std::vector<rpg::Index> outage;   ///< Its first step, and its length.
  std::vector<std::string> faults;  ///< As faults.hpp reads them.
  rpg::Index seed = 1;
  rpg::Index threads = 0;

  rpg::NetworkOptions network;
  rpg::GaussianOptions gaussian;
  rpg::TrpoOptions trpo;
  rpg::PpoOptions ppo;
  rpg::SacOptions sac;
  rpg::OfflineOptions offline;
  rpg::GuardOptions guard;
  rpg::CollectorOptions collector;
};

/// Sets what follows from other settings, unless it is among those that the user has `given`.
inline void complete(Settings& s, const std::vector<std::string>& given = {}) {
  const auto is_given = [&](const char* name) {
    return std::find(given.begin(), given.end(), name) != given.end();
  };
  if (!is_given("filter_eps") && (s.eps < 0.5 || s.filter == "fpg")) s.filter_eps = s.eps;
  if (!is_given("critic_max_error") && s.filter == "none")
    s.sac.critic.max_error = s.offline.critic.max_error = HUGE_VAL;
  // A preset's temperature is a starting value for learning, and is far too high as a fixed one.
  if (!is_given("temperature") && !s.sac.learn_temperature)
    s.sac.temperature = rpg::SacOptions{}.temperature;
  if (!is_given("log_std") && is_given("relative_log_std"))
    s.gaussian.log_std = rpg::GaussianOptions::automatic;
  s.network.seed = s.trpo.seed = s.ppo.seed = s.sac.seed = s.offline.seed = s.collector.seed =
      s.seed;
  s.trpo.threads = s.ppo.threads = s.sac.threads = s.offline.threads = s.collector.threads =
      s.threads;
}

}  // namespace setup
