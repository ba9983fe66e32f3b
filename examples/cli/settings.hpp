#pragma once

#include <cstdint>
#include <rpg/algorithm/trpo.hpp>
#include <rpg/policy/gaussian.hpp>
#include <rpg/sampling/collector.hpp>
#include <string>

namespace cli {

/// All that a command line can say.
struct Settings {
  std::string env;
  std::string model;
  std::string recording;
  std::string out;

  std::string algo = "trpo";
  std::string preset = "paper";
  std::string filter = "fpg";
  double filter_eps = 0.01;
  std::string attack = "none";
  double eps = 0.01;
  double delta = 64;
  rpg::Index steps = 1'000'000;
  std::uint64_t seed = 1;
  rpg::Index threads = 0;

  rpg::NetworkOptions network;
  rpg::GaussianOptions gaussian;
  rpg::TrpoOptions trpo;
  rpg::CollectorOptions collector;
};

/// Sets the hyperparameters to those of `settings.preset` for `settings.env`.
inline void apply_preset(Settings& settings) {
  if (settings.preset == "paper") {
    const double log_std = settings.env.starts_with("HalfCheetah") ? -1
                           : settings.env.starts_with("Ant")       ? -2
                                                                   : 0;
    settings.network = {.hidden = {64}};
    settings.gaussian = {.log_std = log_std, .learn_std = false};
    settings.trpo = {.discount = 0.995,
                     .gae_lambda = 0.97,
                     .max_kl = 0.01,
                     .cg = {.steps = 10, .damping = 0.1},
                     .backtrack_factor = 0.5,
                     .max_backtracks = 10,
                     .critic = {.hidden = {64}, .epochs = 5, .l2 = 0.001, .lambda = 1}};
    settings.collector = {.batch_steps = 25'000};
  } else {
    settings.network = {};
    settings.gaussian = {};
    settings.trpo = {.max_kl = 0.02};
    settings.collector = {};
  }
}

}  // namespace cli
