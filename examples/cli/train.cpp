#include <concepts>
#include <cstdio>
#include <filesystem>
#include <optional>
#include <rpg/algorithm/evaluate.hpp>
#include <rpg/algorithm/train.hpp>
#include <rpg/io/checkpoint.hpp>
#include <string>
#include <variant>
#include <vector>

#include "cli/commands.hpp"
#include "cli/environments.hpp"
#include "cli/origin.hpp"
#include "cli/progress_line.hpp"
#include "cli/ranks.hpp"
#include "cli/signals.hpp"
#include "record/run_folder.hpp"
#include "setup/agents.hpp"
#include "setup/attacks.hpp"
#include "setup/faults.hpp"
#include "setup/observer_summary.hpp"
#include "setup/text.hpp"

namespace cli {
namespace {

struct Plan {
  Settings settings;
  bool resume = false;
  std::optional<rpg::io::Checkpoint> saved{};
  std::vector<std::string> warnings{};
};

/// A run that was killed early may have left no checkpoint, or nothing. It then starts afresh.
Plan plan_to_resume(const Choices& given) {
  std::filesystem::path folder;
  for (const Choice& choice : given) {
    if (choice.name == "out" && !choice.values.empty()) folder = choice.values[0];
  }
  if (folder.empty()) throw std::invalid_argument("--resume needs the run's folder as --out");

  const std::string path = (folder / record::checkpoint_name).string();
  std::optional<rpg::io::Checkpoint> saved;
  if (std::filesystem::exists(path)) saved = rpg::io::Checkpoint::load(path);
  Choices choices = saved ? saved_choices(*saved, path) : Choices{};
  if (exists(folder / record::settings_name)) {
    for (Choice& choice : read_config(folder / record::settings_name))
      choices.push_back(std::move(choice));
  }
  if (choices.empty() && given.size() == 1)
    throw std::invalid_argument("there is no run to resume in " + folder.string());
  choices.insert(choices.end(), given.begin(), given.end());

  Plan plan{resolve(choices), true, std::move(saved), warnings_about(choices)};
  if (plan.saved) require_same_run(*plan.saved, path, plan.settings);
  return plan;
}

Plan plan_to_start(const Choices& choices) {
  return {.settings = resolve(choices), .warnings = warnings_about(choices)};
}

/// A path as one word of a shell's command, which no program takes for a flag.
std::string shell_word(std::string path) {
  if (path.starts_with('-')) path.insert(0, "./");
  constexpr const char* plain = "abcdefghijklmnopqrstuvwxyz0123456789_-./";
  if (setup::lower_case(path).find_first_not_of(plain) == std::string::npos) return path;
  std::string word = "'";
  for (const char c : path) word += c == '\'' ? R"('\'')" : std::string{c};
  return word + "'";
}

template <rpg::Env E>
auto policy_for(const E& env, const Settings& s) {
  if constexpr (std::same_as<rpg::ActionSpace<E>, rpg::Box>) {
    return rpg::GaussianPolicy{env, s.network, s.gaussian};
  } else {
    return rpg::CategoricalPolicy{env, s.network};
  }
}

/// Every evaluation plays the same episodes, which are not those of `rpg eval`'s default seed.
rpg::EvaluateOptions evaluation_of(const Settings& s) {
  return {.episodes = s.eval_episodes, .max_episode_steps = s.collector.max_episode_steps};
}

void announce(const Plan& plan, const rpg::Progress& from) {
  const Settings& s = plan.settings;
  std::printf("%s: %s, filter %s, preset %s, attack %s", s.env.c_str(), s.algo.c_str(),
              s.filter.c_str(), s.preset.c_str(), s.attack.c_str());
  if (s.attack != "none") std::printf(" (eps %g, delta %g)", s.eps, s.delta);
  if (!s.faults.empty()) std::printf(", faults %s", setup::join(s.faults, " ").c_str());
  if (!mujoco_version(s).empty()) std::printf(", on MuJoCo %s", mujoco_version(s).c_str());
  std::printf("\n");
  for (const std::string& warning : plan.warnings) std::printf("Warning: %s\n", warning.c_str());
  if (plan.saved) warn_of_another_mujoco(*plan.saved, s);
  if (plan.saved) std::printf("Resuming after %td steps.\n", from.steps);
  if (plan.resume && !plan.saved)
    std::printf("%s has no checkpoint, so the run starts.\n", s.out.c_str());
}

template <class P, rpg::Env E>
int train_with(const P& first, const E& env, Plan plan, Ranks& ranks) {
  Settings& s = plan.settings;
  const auto owned = setup::make_agent(first, s);
  setup::AnyAgent<P>& agent = *owned;
  auto collector = ranks.collector(env, setup::make_adversary(s, agent), s.collector);
#ifdef RPG_WITH_MPI
  if (ranks.rank() > 0) {
    collector.serve(agent.controller());
    return 0;
  }
#endif
  rpg::Progress from;
  setup::ObserverSummary replaced;
  if (plan.saved) plan.saved->restore(agent, collector, from, replaced);

  if (s.out.empty())
    s.out = record::new_run_folder(
                setup::join({s.env, s.filter, s.attack, std::to_string(s.seed)}, "_"))
                .string();
  // These checkpoints hold the steps that are still learnt from, which are too much to ship.
  const bool ships_policy = s.algo == "sac" || s.observer;
  record::RunFolder folder{{s.out, to_config(s), plan.resume, ships_policy, s.eval_every > 0,
                            "carry on that run with --resume, or choose another --out"},
                           from};
  announce(plan, from);

  const auto shipped = [&, notes = shipped_notes(s)] {
    rpg::io::Checkpoint policy{agent.controller()};
    policy.notes() = notes;
    return policy;
  };
  const auto save = [&, notes = origin_notes(s)](const rpg::Progress& progress) {
    rpg::io::Checkpoint checkpoint{agent, collector, progress, replaced};
    checkpoint.notes() = notes;
    const rpg::io::Checkpoint policy = ships_policy ? shipped() : rpg::io::Checkpoint{};
    folder.save(checkpoint, ships_policy ? &policy : nullptr);
  };
  if (!plan.saved) save(from);
  plan.saved.reset();  // It would keep the steps alive that a replay buffer lets go.

  ProgressLine line{from.steps, s.steps};
  const rpg::Progress last =
      rpg::train(agent, collector, {s.steps, from}, [&](const rpg::Progress& progress) {
        folder.write(progress);
        replaced.add(progress.report);
        line.show(progress);
        const rpg::Index before = progress.steps - progress.report.weights.size();
        if (s.eval_every > 0 && progress.steps / s.eval_every > before / s.eval_every) {
          const Eigen::VectorXd returns =
              rpg::evaluate(env, agent.controller(), setup::parse_faults({}), evaluation_of(s));
          line.show_evaluation(returns.mean(), folder.add_evaluation(progress, returns, shipped()));
        }
        if (folder.is_save_due(s.save_every)) save(progress);
        return stop_signal == 0;
      });
  save(last);

  if (last.steps < s.steps) std::printf("\n");
  for (const std::string& finding : folder.repairs().lines(last.steps))
    std::printf("%s\n", finding.c_str());
  if (!s.observer && folder.repairs().has_false_readings(last.steps)) {
    std::printf(
        "The policy acted on those readings before they were mended. With --observer it "
        "acts on estimates.\n");
  }
  if (const std::string text = replaced.describe(); !text.empty())
    std::printf("%s\n", text.c_str());
  if (const std::string cuts = folder.cuts().describe(last.steps); !cuts.empty())
    std::printf("%s\n", cuts.c_str());
  if (last.steps < s.steps) {
    std::printf("Stopped and saved. To carry on: rpg train --resume --out %s\n",
                shell_word(s.out).c_str());
    return 128 + stop_signal;  // as a shell would report the signal
  }
  std::printf("Done in %.1f s. Metrics: %s\n", line.seconds(),
              (std::filesystem::path{s.out} / "metrics.csv").c_str());
  return 0;
}

template <rpg::Env E>
int train_on(const E& env, Plan plan, Ranks& ranks) {
  const Settings s = plan.settings;
  if (s.algo != "sac") return train_with(policy_for(env, s), env, std::move(plan), ranks);
  if constexpr (std::same_as<rpg::ActionSpace<E>, rpg::Box>) {
    return train_with(rpg::SquashedGaussianPolicy{env, s.network}, env, std::move(plan), ranks);
  } else {
    throw std::invalid_argument("--algo sac is for continuous actions, and those of " + s.env +
                                " are discrete");
  }
}

int carry_out(Plan plan, Ranks& ranks) {
  const AnyEnv any = task_named(plan.settings.env).make(plan.settings);
  if (ranks.rank() == 0) ranks.share(to_config(plan.settings));
  catch_signals();
  return std::visit([&](const auto& env) { return train_on(env, std::move(plan), ranks); }, any);
}

}  // namespace

int run(const Train& command, Ranks& ranks) {
  return carry_out(
      command.resume ? plan_to_resume(command.choices) : plan_to_start(command.choices), ranks);
}

int serve(Ranks& ranks) {
  const std::optional<std::string> settings = ranks.share();
  try {
    return settings ? carry_out({resolve(parse_config(*settings, "rank 0's settings"))}, ranks) : 0;
  } catch (const std::exception& error) {
    throw std::runtime_error("rank " + std::to_string(ranks.rank()) + ": " + error.what());
  }
}

}  // namespace cli
