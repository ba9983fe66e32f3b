#pragma once

#include <cstdint>
#include <rpg/algorithm/ppo.hpp>
#include <rpg/algorithm/trpo.hpp>
#include <rpg/policy/gaussian.hpp>
#include <rpg/sampling/collector.hpp>
#include <string>
#include <vector>

namespace cli {

/// All that a command line can say.
struct Settings {
  std::string env;
  std::string model;
  std::string recording;
  std::string out;

  std::string algo = "trpo";
  std::string preset = "tuned";
  std::string filter = "guard";
  double filter_eps = 0.01;
  std::vector<double> reward_range;
  std::string attack = "none";
  double eps = 0.01;
  double delta = 64;
  rpg::Index steps = 1'000'000;
  std::uint64_t seed = 1;
  rpg::Index threads = 0;

  rpg::NetworkOptions network;
  rpg::GaussianOptions gaussian;
  rpg::TrpoOptions trpo;  ///< Also holds what PPO has in common with it.
  rpg::PpoOptions ppo;
  rpg::GuardOptions guard;
  rpg::CollectorOptions collector;
};

}  // namespace cli
