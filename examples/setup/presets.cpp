#include "setup/presets.hpp"

#include <algorithm>
#include <array>

namespace setup {
namespace {

using rpg::Activation;

/// Sets the options that TRPO and PPO share.
template <class Set>
void for_trpo_and_ppo(Settings& s, const Set& set) {
  set(s.trpo);
  set(s.ppo);
}

void apply_paper_preset(std::string_view task, Settings& s) {
  const double log_std = task.starts_with("HalfCheetah") ? -1 : task.starts_with("Ant") ? -2 : 0;
  s.network = {.hidden = {64}};
  s.gaussian = {.log_std = log_std, .learn_std = false};
  s.trpo = {.max_kl = 0.01, .backtrack_factor = 0.5, .max_backtracks = 10};
  for_trpo_and_ppo(s, [](auto& learner) {
    learner.discount = 0.995;
    learner.gae_lambda = 0.97;
    learner.cg = {.steps = 10, .damping = 0.1};
    learner.critic = {.hidden = {64}, .epochs = 5, .l2 = 0.001, .lambda = 1, .scale_decay = 0};
  });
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

constexpr std::array tunings{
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

void apply_tuning(const Tuning& t, Settings& s) {
  s.gaussian = {.log_std = t.log_std};
  s.trpo.max_kl = t.max_kl;
  for_trpo_and_ppo(s, [&](auto& learner) {
    learner.discount = t.discount;
    learner.gae_lambda = t.gae_lambda;
    learner.anneal_steps = t.anneal_steps;
    learner.cg.steps = t.cg_steps;
    learner.critic = {
        .epochs = t.critic_epochs, .lambda = t.critic_lambda, .scale_decay = t.critic_scale_decay};
  });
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
  Activation activation = Activation::tanh;
  Activation critic_activation = Activation::relu;
  rpg::Index minibatch = 256;
  rpg::Index epochs = 10;
};

constexpr std::array ppo_tunings{
    // clang-format off
    //        task           batch log σ  γ       λ      critic KL    anneal     decay bonus  rounds
    PpoTuning{"Swimmer",     4000, 0,     0.9999, 0.995, 0.995, 0.02, 1'200'000},
    PpoTuning{"Hopper",      5000, 0,     0.995,  0.97,  0.95,  0.02, 1'100'000, 0.97, 0,     10},
    PpoTuning{"Walker2d",    4000, -0.3,  0.995,  0.97,  0.95,  0.04, 1'200'000},
    PpoTuning{"HalfCheetah", 2000, -1,    0.99,   0.9,   0.95,  0.03, 1'500'000, 0.86, 0.006, 5},
    PpoTuning{"Ant",         5000, -1,    0.98,   0.9,   0.95,  0.03, 1'600'000, 0},
    PpoTuning{"Humanoid",    4000, -1.2,  0.99,   0.95,  0.95,  0.05, 4'000'000, 0.97, 0,     0,
              128, Activation::elu, Activation::elu, 512, 5},
    // clang-format on
};

void apply_ppo_tuning(const PpoTuning& t, Settings& s) {
  rpg::CriticOptions& critic = s.ppo.critic;
  s.collector.batch_steps = t.batch_steps;
  s.gaussian.log_std = t.log_std;
  s.ppo.discount = t.discount;
  s.ppo.gae_lambda = t.gae_lambda;
  critic.lambda = t.critic_lambda;
  critic.scale_decay = t.critic_scale_decay;
  s.ppo.target_kl = t.target_kl;
  s.ppo.anneal_steps = t.anneal_steps;
  s.network.hidden = critic.hidden = {t.width, t.width};
  s.network.activation = t.activation;
  critic.activation = t.critic_activation;
  s.ppo.minibatch = critic.minibatch = t.minibatch;
  s.ppo.epochs = t.epochs;
  s.ppo.entropy_bonus = t.entropy_bonus;
  s.ppo.recompute_advantages = t.rounds > 0;
  if (t.rounds > 0) critic.epochs = t.rounds;
}

/// What the tuned preset changes for SAC.
void apply_sac_tuning(const Tuning& t, Settings& s) {
  const bool is_robot = !t.task.empty();
  const rpg::Index width = is_robot ? 128 : 64;
  s.collector.batch_steps = 200;
  s.network.hidden = s.sac.critic.hidden = {width, width};
  s.network.activation = s.sac.critic.activation = Activation::relu;
  s.sac.discount = t.task == "Swimmer" ? t.discount : 0.99;
  s.sac.minibatch = 128;
  s.sac.learning_rate = 1e-3;
  if (!is_robot) return;
  s.network.activation = Activation::elu;
  s.sac.warmup_steps = 5000;
  s.sac.updates_per_step = 2;
  s.sac.policy_delay = 4;
  s.sac.normalise_critics = true;
  s.sac.critic.target_rate = 0.05;
  s.sac.temperature = 10;  // The policy stays broad until the critics can tell gaits apart.
  s.sac.target_entropy = -0.5;
  s.sac.pessimism = 0.75;
  s.sac.recency = 1;
  s.sac.lookahead = 0;
}

/// What the preset fpg changes in the tuned one, for TRPO with the paper's filter.
void apply_fpg_tuning(std::string_view task, Settings& s) {
  // The filter cuts 2ε of the steps, so a corrupt episode must be a small share of its batch.
  if (task.starts_with("HalfCheetah")) {
    s.collector.batch_steps = 10'000;
    s.trpo.max_kl = 0.06;
  }
}

}  // namespace

void apply_preset(std::string_view preset, std::string_view task, Settings& settings) {
  if (preset == "paper") return apply_paper_preset(task, settings);
  Tuning tuning;
  for (const Tuning& candidate : tunings) {
    if (task.starts_with(candidate.task)) tuning = candidate;
  }
  apply_tuning(tuning, settings);
  if (preset == "fpg") apply_fpg_tuning(task, settings);
  if (settings.algo == "sac") apply_sac_tuning(tuning, settings);
  for (const PpoTuning& candidate : ppo_tunings) {
    if (settings.algo == "ppo" && task.starts_with(candidate.task))
      apply_ppo_tuning(candidate, settings);
  }
}

}  // namespace setup
