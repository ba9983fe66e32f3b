#pragma once

// The one list of the settings, from which come the flags, their help and the keys of the TOML.

#include <cmath>
#include <rpg/core/limits.hpp>
#include <string>
#include <variant>
#include <vector>

#include "cli/catalogue.hpp"
#include "cli/checks.hpp"
#include "cli/faults.hpp"
#include "cli/settings.hpp"

namespace cli {

struct Field {
  std::string name;
  std::variant<std::string*, bool*, double*, rpg::Index*, std::vector<double>*,
               std::vector<rpg::Index>*, std::vector<std::string>*>
      value;
  Check check;  ///< It is applied to each element of a list.
  std::string help;

  bool is_list() const {
    return std::holds_alternative<std::vector<double>*>(value) ||
           std::holds_alternative<std::vector<rpg::Index>*>(value) ||
           std::holds_alternative<std::vector<std::string>*>(value);
  }
};

/// The settings that say what the run is: its task, learner and corruption.
inline std::vector<Field> task_fields(Settings& s) {
  return {
      {"env", &s.env, environment_in(names(environments())),
       "The task to learn; the tasks are listed below"},
      {"model", &s.model, any_text("FILE"),
       "An MJCF file to use in place of the robot's own model"},
      {"algo", &s.algo, one_of({"trpo", "ppo", "sac"}), "The learning algorithm"},
      {"filter", &s.filter, one_of(names(filters())),
       "The defence against corrupt data; fpg is the paper's filter"},
      {"filter-eps", &s.filter_eps, number_in('[', 0, 0.5, ')'),
       "The share of corrupt steps that fpg assumes; it follows --eps unless set"},
      {"max-pull", &s.guard.max_pull, number_in('[', 1, HUGE_VAL, ')'),
       "The guard lets an episode move the learner this many times as far as a typical one"},
      {"reward-range", &s.reward_range, number_in('(', -HUGE_VAL, HUGE_VAL, ')'),
       "LOW,HIGH: the range of a step's honest reward, if you know it"},
      {"repair", &s.guard.repair, one_of({"true", "false"}),
       "Whether single readings and rewards are mended before the guard sees them"},
      {"deterministic-reward", &s.guard.deterministic_reward, one_of({"true", "false"}),
       "Whether the honest reward has no luck in it; repair can then mend targeted changes"},
      {"attack", &s.attack, one_of(names(attacks())), "The attack on whole episodes"},
      {"eps", &s.eps, number_in('[', 0, 1, ']'),
       "The share of the episodes that the attack may corrupt; for flip-steps, of the steps"},
      {"delta", &s.delta, number_in('[', 0, HUGE_VAL, ')'),
       "The strength of the attack; flip multiplies rewards by minus this"},
      {"outage", &s.outage, whole_in(0, 1e15),
       "START,LENGTH of the outage attack in steps; by default it lasts 12 batches, "
       "from 3/4 of the run on"},
      {"faults", &s.faults, fault_check(),
       "Faults of single steps, as in dropout:0.01,flip:0.1; they are listed below"},
      {"seed", &s.seed, whole_in(0, 1e15), "The random seed; the same seed gives the same result"},
      {"preset", &s.preset, one_of({"paper", "tuned"}),
       "The set of hyperparameters to start from"}};
}

/// The settings that say how the run is carried out. None of them changes an iteration's result.
inline std::vector<Field> process_fields(Settings& s) {
  return {{"steps", &s.steps, whole_in(1, 1e15), "The number of environment steps to train for"},
          {"threads", &s.threads, whole_in(0, rpg::detail::limits::threads.high),
           "The number of threads; 0 means one for each core"},
          {"save-every", &s.save_every, number_in('[', 0, HUGE_VAL, ')'),
           "The seconds between checkpoints"},
          {"out", &s.out, any_text("DIR"),
           "The folder for the run's files; by default a new one in runs/"}};
}

/// The settings that a preset gives values for.
inline std::vector<Field> hyperparameter_fields(Settings& s) {
  const Check unit = number_in('[', 0, 1, ']');
  const Check positive = number_in('(', 0, HUGE_VAL, ')');
  const Check rate = number_in('(', 0, 1, ']');
  const Check steps = whole_in(1, rpg::detail::limits::steps.high);
  const Check width = whole_in(1, rpg::detail::limits::width.high);
  const Check activation =
      one_of({rpg::detail::activation_names.begin(), rpg::detail::activation_names.end()});
  rpg::CriticOptions& critic = s.shared.critic;
  return {
      {"batch-steps", &s.collector.batch_steps, steps, "The least number of steps in a batch"},
      {"max-episode-steps", &s.collector.max_episode_steps, steps,
       "An episode is truncated after this many steps"},
      {"hidden", &s.network.hidden, width, "The widths of the policy's hidden layers, as in 64,64"},
      {"activation", &s.activation, activation, "The activation function of the policy"},
      {"log-std", &s.gaussian.log_std, number_in('[', -20, 20, ']'),
       "The log of the actions' standard deviation at the start"},
      {"learn-std", &s.gaussian.learn_std, one_of({"true", "false"}),
       "Whether the actions' standard deviation is learned"},
      {"discount", &s.shared.discount, unit, "The discount factor, gamma"},
      {"gae-lambda", &s.shared.gae_lambda, unit, "The lambda of generalised advantage estimation"},
      {"max-kl", &s.trpo.max_kl, positive, "The largest KL divergence of one TRPO update"},
      {"cg-steps", &s.shared.cg.steps, whole_in(1, 1e5),
       "The iterations of conjugate gradient for the natural gradient"},
      {"damping", &s.shared.cg.damping, number_in('[', 0, HUGE_VAL, ')'),
       "What is added to the diagonal of the Fisher matrix"},
      {"backtrack-factor", &s.trpo.backtrack_factor, number_in('(', 0, 1, ')'),
       "TRPO's line search shortens a refused step by this factor"},
      {"max-backtracks", &s.trpo.max_backtracks, whole_in(0, 1000),
       "How many times TRPO's line search may shorten a step"},
      {"anneal-steps", &s.shared.anneal_steps, whole_in(0, 1e15),
       "The step size falls to a tenth over this many steps; 0 keeps it constant"},
      {"clip", &s.ppo.clip, positive, "PPO clips the probability ratio to 1 plus or minus this"},
      {"epochs", &s.ppo.epochs, whole_in(1, 1e5), "The number of PPO's passes over a batch"},
      {"minibatch", &s.shared.minibatch, steps, "The samples in each gradient step of PPO or SAC"},
      {"learning-rate", &s.shared.learning_rate, rate, "The policy's learning rate in PPO or SAC"},
      {"target-kl", &s.ppo.target_kl, number_in('[', 0, HUGE_VAL, ')'),
       "PPO adapts its learning rate to reach this KL divergence in each update; 0 "
       "turns that off"},
      {"entropy-bonus", &s.ppo.entropy_bonus, number_in('[', 0, 1e6, ']'),
       "The weight of the policy's entropy in PPO's objective"},
      {"recompute-advantages", &s.ppo.recompute_advantages, one_of({"true", "false"}),
       "Whether PPO estimates the advantages again after each of the critic's epochs"},
      {"buffer-steps", &s.sac.buffer_steps, whole_in(2, 1e9), "The size of SAC's replay buffer"},
      {"warmup-steps", &s.sac.warmup_steps, whole_in(0, 1e15),
       "SAC gathers this many steps before it learns"},
      {"updates-per-step", &s.sac.updates_per_step, number_in('(', 0, 1e6, ']'),
       "Gradient steps of SAC's critics for each step in the environment"},
      {"policy-delay", &s.sac.policy_delay, whole_in(1, 1e6),
       "Gradient steps of SAC's critics for each one of its policy"},
      {"target-entropy", &s.sac.target_entropy, number_in('[', -8, 0.68, ']'),
       "The entropy that SAC aims at, for each coordinate of the action"},
      {"target-rate", &s.sac.critic.target_rate, rate,
       "The share of the way that SAC's target critics move in each gradient step"},
      {"critic-hidden", &critic.hidden, width, "The widths of the critic's hidden layers"},
      {"critic-activation", &s.critic_activation, activation,
       "The activation function of the critic"},
      {"critic-epochs", &critic.epochs, whole_in(0, 1e5),
       "The number of the critic's passes over a batch"},
      {"critic-minibatch", &critic.minibatch, steps,
       "The samples in each gradient step of the critic"},
      {"critic-learning-rate", &critic.learning_rate, rate, "The critic's learning rate"},
      {"critic-l2", &critic.l2, number_in('[', 0, 1e6, ']'),
       "The penalty on the critic's squared weights"},
      {"critic-lambda", &critic.lambda, unit,
       "The lambda of the returns that the critic is fitted to"},
      {"critic-scale-decay", &critic.scale_decay, unit,
       "The scale of the critic's targets shrinks by at most this factor in a batch"}};
}

inline std::vector<Field> all_fields(Settings& s) {
  std::vector<Field> all = task_fields(s);
  for (Field& field : process_fields(s)) all.push_back(std::move(field));
  for (Field& field : hyperparameter_fields(s)) all.push_back(std::move(field));
  return all;
}

}  // namespace cli
