#pragma once

#include <algorithm>
#include <array>
#include <string_view>

#include "cli/settings.hpp"

namespace cli {

inline void apply_paper_preset(Settings& s) {
  const double log_std = s.env.starts_with("HalfCheetah") ? -1 : s.env.starts_with("Ant") ? -2 : 0;
  s.network = {.hidden = {64}};
  s.gaussian = {.log_std = log_std, .learn_std = false};
  SharedOptions shared;
  shared.discount = 0.995;
  shared.gae_lambda = 0.97;
  shared.cg = {.steps = 10, .damping = 0.1};
  shared.critic.hidden = {64};
  shared.critic.epochs = 5;
  shared.critic.l2 = 0.001;
  shared.critic.lambda = 1;
  shared.critic.scale_decay = 0;
  s.shared = shared;
  s.trpo = {.max_kl = 0.01, .backtrack_factor = 0.5, .max_backtracks = 10};
  s.collector = {.batch_steps = 25'000, .max_episode_steps = 1000};
}

/// What the tuned preset sets for one task. The defaults suit the classic ones.
struct Tuning {
  std::string_view task{};
  rpg::Index batch_steps = 4000;
  double log_std = -0.5;
  double discount = 0.99;
  double gae_lambda = 0.95;
  double critic_lambda = 0.95;
  rpg::Index critic_epochs = 10;
  rpg::Index cg_steps = 10;
  double max_kl = 0.02;
  rpg::Index anneal_steps = 1'000'000;
  double critic_scale_decay = 0.97;
};

inline constexpr std::array tunings{
    // clang-format off
    //     task           batch log σ  γ       λ     critic    CG  KL    anneal     scale decay
    Tuning{"Swimmer",     4000, 0,     0.9999, 0.98, 0.98, 4,  20, 0.01, 2'000'000},
    Tuning{"Hopper",      5000, 0,     0.995,  0.97, 0.95, 10, 10, 0.02, 1'000'000},
    Tuning{"Walker2d",    4000, -0.3,  0.995,  0.97, 0.95, 8,  20, 0.05, 1'100'000},
    Tuning{"HalfCheetah", 3000, -1,    0.99,   0.9,  0.95, 4,  20, 0.02, 2'000'000},
    Tuning{"Ant",         5000, -1,    0.99,   0.9,  0.95, 4,  20, 0.04, 2'000'000, 0},
    Tuning{"Humanoid",    5000, -1,    0.99,   0.9,  0.95, 4,  20, 0.02, 2'000'000},
    // clang-format on
};

inline void apply_tuned_preset(Settings& s) {
  Tuning t;
  for (const Tuning& candidate : tunings) {
    if (s.env.starts_with(candidate.task)) t = candidate;
  }
  s.network = {};
  s.gaussian = {.log_std = t.log_std};
  SharedOptions shared;
  shared.discount = t.discount;
  shared.gae_lambda = t.gae_lambda;
  shared.anneal_steps = t.anneal_steps;
  shared.cg.steps = t.cg_steps;
  shared.critic.epochs = t.critic_epochs;
  shared.critic.lambda = t.critic_lambda;
  shared.critic.scale_decay = t.critic_scale_decay;
  s.shared = shared;
  s.trpo = {.max_kl = t.max_kl};
  s.collector = {.batch_steps = t.batch_steps, .max_episode_steps = 1000};
}

/// What the tuned preset changes for PPO on a robot.
struct PpoTuning {
  std::string_view task;
  rpg::Index batch_steps;
  double log_std;
  double discount;
  double gae_lambda;
  double critic_lambda;
  double target_kl;
  rpg::Index anneal_steps;
  double critic_scale_decay = 0.97;
  double entropy_bonus = 0;
  /// If set, the critic takes this many epochs, and the advantages are recomputed after each.
  rpg::Index rounds = 0;
  rpg::Index width = 64;  ///< The width of both hidden layers, in both networks.
  std::string_view activation = "tanh";
  std::string_view critic_activation = "relu";
  rpg::Index minibatch = 256;
  rpg::Index epochs = 10;
};

inline constexpr std::array ppo_tunings{
    // clang-format off
    //        task           batch log σ  γ       λ      critic KL    anneal     decay bonus  rounds
    PpoTuning{"Swimmer",     4000, 0,     0.9999, 0.995, 0.995, 0.02, 1'200'000},
    PpoTuning{"Hopper",      5000, 0,     0.995,  0.97,  0.95,  0.02, 1'100'000, 0.97, 0,     10},
    PpoTuning{"Walker2d",    4000, -0.3,  0.995,  0.97,  0.95,  0.04, 1'200'000},
    PpoTuning{"HalfCheetah", 2000, -1,    0.99,   0.9,   0.95,  0.03, 1'500'000, 0.86, 0.006, 5},
    PpoTuning{"Ant",         5000, -1,    0.98,   0.9,   0.95,  0.03, 1'600'000, 0},
    PpoTuning{"Humanoid",    4000, -1.2,  0.99,   0.95,  0.95,  0.05, 4'000'000, 0.97, 0,     0,
              128, "elu", "elu", 512, 5},
    // clang-format on
};

inline void apply_ppo_tuning(const PpoTuning& t, Settings& s) {
  rpg::CriticOptions& critic = s.shared.critic;
  s.collector.batch_steps = t.batch_steps;
  s.gaussian.log_std = t.log_std;
  s.shared.discount = t.discount;
  s.shared.gae_lambda = t.gae_lambda;
  critic.lambda = t.critic_lambda;
  critic.scale_decay = t.critic_scale_decay;
  s.ppo.target_kl = t.target_kl;
  s.shared.anneal_steps = t.anneal_steps;
  s.network.hidden = critic.hidden = {t.width, t.width};
  s.activation = t.activation;
  s.critic_activation = t.critic_activation;
  s.shared.minibatch = critic.minibatch = t.minibatch;
  s.ppo.epochs = t.epochs;
  s.ppo.entropy_bonus = t.entropy_bonus;
  s.ppo.recompute_advantages = t.rounds > 0;
  if (t.rounds > 0) critic.epochs = t.rounds;
}

/// What the tuned preset changes for SAC.
inline void apply_sac_tuning(Settings& s) {
  const bool is_robot = std::any_of(tunings.begin(), tunings.end(),
                                    [&](const Tuning& t) { return s.env.starts_with(t.task); });
  const rpg::Index width = is_robot ? 128 : 64;
  s.collector.batch_steps = 200;
  s.network.hidden = s.shared.critic.hidden = {width, width};
  s.activation = s.critic_activation = "relu";
  if (!s.env.starts_with("Swimmer")) s.shared.discount = 0.99;
  s.shared.minibatch = 128;
  s.shared.learning_rate = 1e-3;
  if (is_robot) s.sac.warmup_steps = 5000;
  if (s.env.starts_with("Hopper")) {
    s.sac.critic.target_rate = 0.03;
    s.sac.target_entropy = -0.3;
  }
}

/// Sets the hyperparameters to those of `settings.preset`, for its task and its algorithm.
inline void apply_preset(Settings& settings) {
  settings.ppo = {};
  settings.sac = {};
  if (settings.preset == "paper") {
    apply_paper_preset(settings);
  } else {
    apply_tuned_preset(settings);
    if (settings.algo == "sac") apply_sac_tuning(settings);
    for (const PpoTuning& tuning : ppo_tunings) {
      if (settings.algo == "ppo" && settings.env.starts_with(tuning.task))
        apply_ppo_tuning(tuning, settings);
    }
  }
  copy_shared_options(settings);
}

}  // namespace cli
