#pragma once

#include <rpg/algorithm/ppo.hpp>
#include <rpg/algorithm/sac_options.hpp>
#include <rpg/algorithm/trpo.hpp>
#include <rpg/policy/gaussian.hpp>
#include <rpg/sampling/collector.hpp>
#include <string>
#include <vector>

namespace cli {

/// All that can be said of a run.
struct Settings {
  std::string env;
  std::string model;
  std::string out;

  std::string algo = "trpo";
  std::string preset = "tuned";
  std::string filter = "guard";
  double filter_eps = 0.01;
  std::vector<double> reward_range;
  std::string attack = "none";
  double eps = 0.01;
  double delta = 64;
  std::vector<rpg::Index> outage;   ///< Its first step, and its length.
  std::vector<std::string> faults;  ///< As faults.hpp reads them.
  rpg::Index steps = 1'000'000;
  rpg::Index seed = 1;
  rpg::Index threads = 0;
  double save_every = 5;

  std::string activation = "tanh";
  std::string critic_activation = "tanh";
  rpg::NetworkOptions network;
  rpg::GaussianOptions gaussian;
  rpg::TrpoOptions trpo;  ///< Also holds what PPO and SAC have in common with it.
  rpg::PpoOptions ppo;    ///< Also holds SAC's minibatch and learning rate.
  rpg::SacOptions sac;
  rpg::GuardOptions guard;
  rpg::CollectorOptions collector;
};

/// One setting as a user gave it.
struct Choice {
  std::string name;
  std::vector<std::string> values;  ///< One, unless the setting is a list.
  std::string origin;               ///< For an error: the flag, or the file, line and key.
};

/// Of two with one name, the later counts.
using Choices = std::vector<Choice>;

/// The preset, with the choices on top. Throws std::invalid_argument if one is not valid.
Settings resolve(const Choices& choices);

}  // namespace cli
