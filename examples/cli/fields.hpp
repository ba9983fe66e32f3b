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
  Check check;  ///< Of a list, for each element.
  std::string help;

  bool is_list() const {
    return std::holds_alternative<std::vector<double>*>(value) ||
           std::holds_alternative<std::vector<rpg::Index>*>(value) ||
           std::holds_alternative<std::vector<std::string>*>(value);
  }
};

/// What the run is.
inline std::vector<Field> task_fields(Settings& s) {
  return {
      {"env", &s.env, environment_in(names(environments())), "The task; they are listed below"},
      {"model", &s.model, any_text("FILE"), "Your own MJCF file for a robot"},
      {"algo", &s.algo, one_of({"trpo", "ppo", "sac"}), "The learner"},
      {"filter", &s.filter, one_of(names(filters())), "Its defence"},
      {"filter-eps", &s.filter_eps, number_in('[', 0, 0.5, ')'),
       "The bound that fpg is told; it follows --eps"},
      {"max-pull", &s.guard.max_pull, number_in('[', 1, HUGE_VAL, ')'),
       "The guard's limit, in typical episodes"},
      {"reward-range", &s.reward_range, number_in('(', -HUGE_VAL, HUGE_VAL, ')'),
       "LOW,HIGH of an honest reward, for the guard"},
      {"repair", &s.guard.repair, one_of({"true", "false"}),
       "Whether readings and rewards are mended before the guard"},
      {"deterministic-reward", &s.guard.deterministic_reward, one_of({"true", "false"}),
       "Whether the honest reward has no luck in it, for repair"},
      {"attack", &s.attack, one_of(names(attacks())), "The adversary"},
      {"eps", &s.eps, number_in('[', 0, 1, ']'), "Its share of episodes; for flip-steps, of steps"},
      {"delta", &s.delta, number_in('[', 0, HUGE_VAL, ')'), "Its strength"},
      {"outage", &s.outage, whole_in(0, 1e15),
       "START,LENGTH of that attack in steps; by default 12 batches at 3/4 of the run"},
      {"faults", &s.faults, fault_check(),
       "Faults of single steps, as in dropout:0.01,flip:0.1; they are listed below"},
      {"seed", &s.seed, whole_in(0, 1e15), "One seed, one result"},
      {"preset", &s.preset, one_of({"paper", "tuned"}), "The hyperparameters"}};
}

/// How it is carried out. None of these changes an iteration's result.
inline std::vector<Field> process_fields(Settings& s) {
  return {{"steps", &s.steps, whole_in(1, 1e15), "How long to train"},
          {"threads", &s.threads, whole_in(0, rpg::detail::limits::threads.high),
           "0 is one for each core"},
          {"save-every", &s.save_every, number_in('[', 0, HUGE_VAL, ')'),
           "Seconds between checkpoints"},
          {"out", &s.out, any_text("DIR"), "The run's folder; by default a new one in runs/"}};
}

/// What a preset sets.
inline std::vector<Field> hyperparameter_fields(Settings& s) {
  const Check unit = number_in('[', 0, 1, ']');
  const Check positive = number_in('(', 0, HUGE_VAL, ')');
  const Check rate = number_in('(', 0, 1, ']');
  const Check steps = whole_in(1, rpg::detail::limits::steps.high);
  const Check width = whole_in(1, rpg::detail::limits::width.high);
  const Check activation =
      one_of({rpg::detail::activation_names.begin(), rpg::detail::activation_names.end()});
  rpg::CriticOptions& critic = s.trpo.critic;
  return {
      {"batch-steps", &s.collector.batch_steps, steps, "Steps in a batch, at least"},
      {"max-episode-steps", &s.collector.max_episode_steps, steps, "Truncates longer episodes"},
      {"hidden", &s.network.hidden, width, "The policy's layers, as in 64,64"},
      {"activation", &s.activation, activation, "The function of its hidden units"},
      {"log-std", &s.gaussian.log_std, number_in('[', -20, 20, ']'), "Initial action noise"},
      {"learn-std", &s.gaussian.learn_std, one_of({"true", "false"}), "Whether it is learned"},
      {"discount", &s.trpo.discount, unit, "Gamma"},
      {"gae-lambda", &s.trpo.gae_lambda, unit, "Lambda for the advantages"},
      {"max-kl", &s.trpo.max_kl, positive, "The trust region"},
      {"cg-steps", &s.trpo.cg.steps, whole_in(1, 1e5), "Steps of conjugate gradient"},
      {"damping", &s.trpo.cg.damping, number_in('[', 0, HUGE_VAL, ')'), "Of the Fisher matrix"},
      {"backtrack-factor", &s.trpo.backtrack_factor, number_in('(', 0, 1, ')'),
       "Shortens a refused step"},
      {"max-backtracks", &s.trpo.max_backtracks, whole_in(0, 1000), "How often it may"},
      {"anneal-steps", &s.trpo.anneal_steps, whole_in(0, 1e15),
       "Shrinks the steps over this many; 0 never"},
      {"clip", &s.ppo.clip, positive, "PPO's clipping"},
      {"epochs", &s.ppo.epochs, whole_in(1, 1e5), "PPO's passes over a batch"},
      {"minibatch", &s.ppo.minibatch, steps, "Steps in each gradient step of PPO or SAC"},
      {"learning-rate", &s.ppo.learning_rate, rate, "For the policy's Adam in PPO or SAC"},
      {"target-kl", &s.ppo.target_kl, number_in('[', 0, HUGE_VAL, ')'),
       "PPO adapts that rate to reach this KL in each update; 0 turns that off"},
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
      {"critic-hidden", &critic.hidden, width, "The critic's layers"},
      {"critic-activation", &s.critic_activation, activation, "The function of its hidden units"},
      {"critic-epochs", &critic.epochs, whole_in(0, 1e5), "Its passes over a batch"},
      {"critic-minibatch", &critic.minibatch, steps, "Steps in each of its updates"},
      {"critic-learning-rate", &critic.learning_rate, rate, "For Adam"},
      {"critic-l2", &critic.l2, number_in('[', 0, 1e6, ']'), "Its weight penalty"},
      {"critic-lambda", &critic.lambda, unit, "Lambda for its targets"},
      {"critic-scale-decay", &critic.scale_decay, unit, "How fast their scale may shrink"}};
}

inline std::vector<Field> all_fields(Settings& s) {
  std::vector<Field> all = task_fields(s);
  for (Field& field : process_fields(s)) all.push_back(std::move(field));
  for (Field& field : hyperparameter_fields(s)) all.push_back(std::move(field));
  return all;
}

}  // namespace cli
