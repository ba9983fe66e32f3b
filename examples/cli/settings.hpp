#pragma once

#include <rpg/algorithm/ppo.hpp>
#include <rpg/algorithm/sac_options.hpp>
#include <rpg/algorithm/trpo.hpp>
#include <rpg/policy/gaussian.hpp>
#include <rpg/sampling/collector.hpp>
#include <string>
#include <vector>

namespace cli {

/// The hyperparameters that more than one learner has.
struct SharedOptions {
  double discount = 0.99;
  double gae_lambda = 0.95;
  rpg::Index anneal_steps = 0;
  rpg::CgOptions cg{};
  rpg::CriticOptions critic{};
  rpg::Index minibatch = rpg::PpoOptions{}.minibatch;
  double learning_rate = rpg::PpoOptions{}.learning_rate;
};

/// Every setting of a run.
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
  SharedOptions shared;  ///< `copy_shared_options` puts these into the three that follow.
  rpg::TrpoOptions trpo;
  rpg::PpoOptions ppo;
  rpg::SacOptions sac;
  rpg::GuardOptions guard;
  rpg::CollectorOptions collector;
};

inline void copy_shared_options(Settings& s) {
  const SharedOptions& shared = s.shared;
  s.trpo.discount = s.ppo.discount = s.sac.discount = shared.discount;
  s.trpo.gae_lambda = s.ppo.gae_lambda = shared.gae_lambda;
  s.trpo.anneal_steps = s.ppo.anneal_steps = shared.anneal_steps;
  s.trpo.cg = s.ppo.cg = shared.cg;
  s.trpo.critic = s.ppo.critic = shared.critic;
  s.ppo.minibatch = s.sac.minibatch = shared.minibatch;
  s.ppo.learning_rate = s.sac.learning_rate = shared.learning_rate;
  s.sac.critic.hidden = shared.critic.hidden;
  s.sac.critic.activation = shared.critic.activation;
  s.sac.critic.learning_rate = shared.critic.learning_rate;
}

/// One setting as a user gave it.
struct Choice {
  std::string name;
  std::vector<std::string> values;  ///< One, unless the setting is a list.
  std::string origin;               ///< For an error: the flag, or the file, line and key.
};

/// If two choices have the same name, the later one counts.
using Choices = std::vector<Choice>;

/// The preset, with the choices on top. Throws std::invalid_argument if one is not valid.
Settings resolve(const Choices& choices);

}  // namespace cli
