#include "cli/arguments.hpp"

#include <CLI/CLI.hpp>
#include <cmath>
#include <stdexcept>
#include <string>
#include <type_traits>

#include "cli/catalogue.hpp"
#include "cli/checks.hpp"
#include "cli/presets.hpp"

namespace cli {
namespace {

template <class Value>
CLI::Option* add(CLI::App& app, const std::string& flag, Value& value, const CLI::Validator& check,
                 const std::string& help) {
  CLI::Option* option = app.add_option(flag, value, help);
  return option->transform(check.description(""))->type_name(check.get_description());
}

void add_environment(CLI::App& app, Settings& s) {
  const auto ids = names(environments());
  add(app, "--env", s.env, environment_in(ids), "The task; they are listed below")
      ->type_name("ID")
      ->required();
  app.add_option("--model", s.model, "Your own MJCF file for a robot")->type_name("FILE");
  app.footer("Tasks: " + join(ids, " "));
}

void add_run(CLI::App& app, Settings& s) {
  const auto shown = [&](auto&&... arguments) {
    CLI::Option* option = add(app, arguments...)->capture_default_str();
    option->description(option->get_description() + " (default: " + option->get_default_str() +
                        ")");
    option->default_str("");
  };
  shown("--algo", s.algo, one_of({"trpo", "ppo"}), "The learner");
  shown("--filter", s.filter, one_of(names(filters())), "Its defence");
  add(app, "--filter-eps", s.filter_eps, number_in('[', 0, 0.5, ')'),
      "The bound that fpg is told (default: --eps)");
  shown("--max-pull", s.guard.max_pull, number_in('[', 1, HUGE_VAL, ')'),
        "The guard's limit, in typical episodes");
  add(app, "--reward-range", s.reward_range, number_in('(', -HUGE_VAL, HUGE_VAL, ')'),
      "LOW,HIGH of an honest reward, for the guard")
      ->delimiter(',')
      ->expected(2);
  shown("--preset", s.preset, one_of({"paper", "tuned"}), "The hyperparameters");
  shown("--attack", s.attack, one_of(names(attacks())), "The adversary");
  shown("--eps", s.eps, number_in('[', 0, 1, ']'), "Its share of episodes (flip-steps: of steps)");
  shown("--delta", s.delta, number_in('[', 0, HUGE_VAL, ')'), "Its strength");
  shown("--steps", s.steps, whole_in(1, 1e15), "How long to train");
  shown("--seed", s.seed, whole_in(0, 1e15), "One seed, one result");
  shown("--threads", s.threads, whole_in(0, 1024), "0 is one for each core");
  app.add_option("--out", s.out, "The folder for metrics.csv (default: a new one in runs/)")
      ->type_name("DIR");
}

void add_hyperparameters(CLI::App& app, Settings& s) {
  const auto preset = [&](auto&&... arguments) {
    return add(app, arguments...)->group("Hyperparameters (default: the preset's)");
  };
  const auto widths = [&](const char* flag, std::vector<rpg::Index>& value, const char* help) {
    preset(flag, value, whole_in(1, 65'536), help)->delimiter(',')->take_all();
  };
  const auto unit = number_in('[', 0, 1, ']');
  const auto size = whole_in(1, 1e9);
  preset("--batch-steps", s.collector.batch_steps, size, "Steps in a batch, at least");
  preset("--max-episode-steps", s.collector.max_episode_steps, size, "Truncates longer episodes");
  widths("--hidden", s.network.hidden, "The policy's layers, as in 64,64");
  preset("--log-std", s.gaussian.log_std, number_in('[', -20, 20, ']'), "Initial action noise");
  preset("--learn-std", s.gaussian.learn_std, one_of({"true", "false"}), "Whether it is learned");
  preset("--discount", s.trpo.discount, unit, "Gamma");
  preset("--gae-lambda", s.trpo.gae_lambda, unit, "Lambda for the advantages");
  preset("--max-kl", s.trpo.max_kl, number_in('(', 0, HUGE_VAL, ')'), "The trust region");
  preset("--cg-steps", s.trpo.cg.steps, size, "Steps of conjugate gradient");
  preset("--damping", s.trpo.cg.damping, number_in('[', 0, HUGE_VAL, ')'), "Of the Fisher matrix");
  preset("--backtrack-factor", s.trpo.backtrack_factor, number_in('(', 0, 1, ')'),
         "Shortens a refused step");
  preset("--max-backtracks", s.trpo.max_backtracks, whole_in(0, 1000), "How often it may");
  preset("--anneal-steps", s.trpo.anneal_steps, whole_in(0, 1e15),
         "Shrinks the steps over this many; 0 never");
  preset("--clip", s.ppo.clip, number_in('(', 0, HUGE_VAL, ')'), "PPO's clipping");
  preset("--epochs", s.ppo.epochs, size, "PPO's passes over a batch");
  preset("--minibatch", s.ppo.minibatch, size, "Steps in each of PPO's updates");
  preset("--learning-rate", s.ppo.learning_rate, number_in('(', 0, 1, ']'), "For PPO's Adam");
  rpg::CriticOptions& critic = s.trpo.critic;
  widths("--critic-hidden", critic.hidden, "The critic's layers");
  preset("--critic-epochs", critic.epochs, whole_in(0, 1e9), "Its passes over a batch");
  preset("--critic-minibatch", critic.minibatch, size, "Steps in each of its updates");
  preset("--critic-learning-rate", critic.learning_rate, number_in('(', 0, 1, ']'), "For Adam");
  preset("--critic-l2", critic.l2, number_in('[', 0, 1e6, ']'), "Its weight penalty");
  preset("--critic-lambda", critic.lambda, unit, "Lambda for its targets");
  preset("--critic-scale-decay", critic.scale_decay, unit, "How fast their scale may shrink");
}

/// The settings that follow from others.
void complete(const CLI::App& train, Settings& s) {
  if (train.count("--filter-eps") == 0) s.filter_eps = s.eps;
  if (s.filter == "fpg" && s.filter_eps >= 0.5) {
    throw std::invalid_argument("--filter-eps follows --eps, but must be in [0, 0.5); set it");
  }
  s.network.seed = s.trpo.seed = s.collector.seed = s.seed;
  s.trpo.threads = s.collector.threads = s.threads;
  if (!s.reward_range.empty()) {
    if (s.reward_range[0] > s.reward_range[1])
      throw std::invalid_argument("--reward-range is LOW,HIGH, in that order");
    s.guard.reward_range = {s.reward_range[0], s.reward_range[1]};
  }

  s.ppo.discount = s.trpo.discount;
  s.ppo.gae_lambda = s.trpo.gae_lambda;
  s.ppo.anneal_steps = s.trpo.anneal_steps;
  s.ppo.cg = s.trpo.cg;
  s.ppo.critic = s.trpo.critic;
  s.ppo.seed = s.seed;
  s.ppo.threads = s.threads;
}

}  // namespace

Command parse(int argc, const char* const* argv, Settings& settings) {
  CLI::App app{"Reinforcement learning from data that cannot be trusted.", "rpg"};
  app.get_formatter()->column_width(40);
  app.option_defaults()->take_last();
  app.require_subcommand(0, 1);

  CLI::App& train = *app.add_subcommand("train", "Train a policy, under attack if you like");
  add_environment(train, settings);
  add_run(train, settings);
  add_hyperparameters(train, settings);

  CLI::App& replay = *app.add_subcommand("replay", "Simulate a robot's recording, and print it");
  add_environment(replay, settings);
  replay.add_option("FILE", settings.recording, "The recording")->type_name("")->required();

  try {
    if (argc < 2 || argv[1][0] != '-') {
      const std::string problem = one_of({"train", "replay"})(argc < 2 ? "" : argv[1]);
      if (!problem.empty()) throw std::invalid_argument("the command " + problem);
    }
    app.parse(argc, argv);
    if (replay.parsed()) return Command::replay;
    // Only now is the preset known. A second pass puts the flags on top of it.
    apply_preset(settings);
    app.parse(argc, argv);
    complete(train, settings);
    return Command::train;
  } catch (const CLI::Success& help) {
    app.exit(help);
    return Command::help;
  } catch (const CLI::ParseError& error) {
    throw std::invalid_argument(error.what());
  }
}

}  // namespace cli
