#include "cli/arguments.hpp"

#include <CLI/CLI.hpp>
#include <stdexcept>
#include <string>
#include <variant>
#include <vector>

#include "cli/config.hpp"
#include "cli/environments.hpp"
#include "cli/fields.hpp"
#include "cli/values.hpp"
#include "setup/attacks.hpp"
#include "setup/faults.hpp"
#include "setup/text.hpp"

namespace cli {
namespace {

using setup::Check;
using setup::whole_in;

/// A flag that only notes its text. `resolve` checks it, as it does a file's.
CLI::Option* add_flag_for(CLI::App& app, const Field& field, Choices& choices) {
  const std::string name = flag_for(field.name);
  const auto note = [&choices, name, list = is_list(field)](const std::string& text) {
    choices.push_back({name, list ? setup::split(text, ',') : std::vector{text}, "--" + name});
  };
  const std::string alias = field.alias().empty() ? "" : ",--" + flag_for(field.alias());
  CLI::Option* flag = app.add_option_function<std::string>("--" + name + alias, note, field.help);
  // A second --faults adds to the first, where any other flag replaces it.
  if (name == "faults") flag->join(',');
  // A switch that is given no value is turned on.
  if (std::holds_alternative<bool*>(field.value)) flag->expected(0, 1)->default_str("true");
  return flag->type_name(field.check.description);
}

void add_environment(CLI::App& app, Choices& choices) {
  Settings defaults;
  for (const Field& field : task_fields(defaults)) {
    if (field.name == "env" || field.name == "model") add_flag_for(app, field, choices);
  }
}

/// Adds a hyperparameter under a heading that names the algorithms which have it.
void add_hyperparameter(CLI::App& app, Field field, Choices& choices) {
  Settings defaults;
  std::vector<std::string> owners;
  for (const std::string& algo : setup::algorithm_names) {
    const std::vector<Field> fields = setup::learner_fields(defaults, algo, false);
    const Field* own = find_flag(fields, flag_for(field.name));
    if (own == nullptr) continue;
    owners.push_back(algo);
    if (own->check.description != field.check.description)
      field.help += " For " + algo + " it lies in " + own->check.description + ".";
  }
  const bool shared = owners.size() == setup::algorithm_names.size();
  add_flag_for(app, field, choices)
      ->group("Hyperparameters of " + (shared ? "every algorithm" : setup::join(owners, " and ")) +
              " (default: the preset's)");
}

void add_settings(CLI::App& app, Choices& choices) {
  Settings defaults;
  for (const auto fields_of : {task_fields, process_fields}) {
    for (Field& field : fields_of(defaults)) {
      const std::string value = spell(field);
      if (value != "[]" && value != R"("")") field.help += " (default: " + value + ")";
      if (field.name == "outage") field.help += " (default: 12 batches, from 3/4 of the run on)";
      add_flag_for(app, field, choices);
    }
  }
  for (const Field& field : hyperparameter_fields(defaults))
    add_hyperparameter(app, field, choices);
}

template <class Number>
void add_number(CLI::App& app, const char* flag, Number& value, const Check& check,
                const char* help) {
  app.add_option(flag, value, help)
      ->transform(CLI::Validator{check.problem, ""})
      ->type_name(check.description);
}

void add_checkpoint(CLI::App& app, std::string& path) {
  app.add_option("CHECKPOINT", path, "A checkpoint, or the folder of a run")
      ->type_name("")
      ->required();
}

void add_evaluation(CLI::App& app, Eval& eval) {
  add_checkpoint(app, eval.checkpoint);
  add_number(app, "--episodes", eval.options.episodes, whole_in(rpg::detail::limits::steps),
             "The number of episodes to play (default: 10)");
  add_number(app, "--seed", eval.options.seed, whole_in(rpg::detail::non_negative),
             "The random seed of the episodes (default: 1)");
  app.add_flag("--sample", eval.options.sample,
               "Sample the actions, in place of the most likely ones");
  app.add_option("--faults", eval.faults,
                 "Faults of the sensors in these episodes, as in dropped,spikes:0.01")
      ->delimiter(',')
      ->allow_extra_args(false)
      ->take_all()
      ->transform(CLI::Validator{setup::fault_check().problem, ""})
      ->type_name("LIST");
  app.add_flag("--bare", eval.bare, "Leave the observer out, to see what it is worth");
  app.footer(setup::fault_help());
  app.add_option("--poses", eval.poses,
                 "Write a robot's poses in its first episode to this file, for plot.py")
      ->type_name("FILE");
  add_environment(app, eval.choices);
}

void add_fitting(CLI::App& app, FitObserver& fit) {
  add_checkpoint(app, fit.checkpoint);
  app.add_option("--out", fit.out, "The new file for the policy with its observer")
      ->type_name("FILE")
      ->required();
  add_number(app, "--steps", fit.steps, whole_in(rpg::detail::limits::steps),
             "The steps that the policy plays meanwhile (default: 100000)");
  add_environment(app, fit.choices);
}

void add_exporting(CLI::App& app, Export& command) {
  add_checkpoint(app, command.checkpoint);
  app.add_option("--out", command.out, "The header to write, which ends in .h")
      ->type_name("FILE")
      ->required();
  app.add_option("--name", command.name, "The start of its names (default: the file's name)")
      ->type_name("NAME");
  app.add_flag("--bare", command.bare, "Leave the observer out");
}

void add_columns(CLI::App& app, const char* flag, std::vector<std::string>& names,
                 const char* help) {
  app.add_option(flag, names, help)
      ->delimiter(',')
      ->allow_extra_args(false)
      ->take_all()
      ->type_name("COLUMNS");
}

void add_log_source(CLI::App& app, LogSource& source) {
  add_columns(app, "--actions", source.actions, "The columns that are commands to the plant");
  app.add_option("--time", source.time,
                 "The column of the times (default: the first that has dates, or is so named)")
      ->type_name("COLUMN");
  app.add_option("--episode", source.episode, "A column that changes where the plant starts afresh")
      ->type_name("COLUMN");
  const Check signs = setup::one_of({"point", "comma"});
  app.add_option("--decimal", source.decimal, "The decimal sign, if the file leaves that open")
      ->transform(CLI::Validator{signs.problem, ""})
      ->type_name(signs.description);
}

/// Returns the flag --log, which the others of its group need. They note their choices with those
/// of `rpg train` itself.
CLI::Option* add_training_on_log(CLI::App& train_app, TrainOnLog& command, Choices& choices) {
  CLI::App& app = *train_app.add_option_group(
      "Learning from a log alone",
      "The flags of the networks, the filter and the observer apply too.");
  CLI::Option* log =
      app.add_option("--log", command.log,
                     "A CSV file whose rows are an observation, the action taken, and its reward")
          ->type_name("FILE");
  add_log_source(app, command);
  app.add_option("--reward", command.reward, "The column of the rewards")->type_name("COLUMN");
  add_columns(app, "--observations", command.sensors,
              "The columns that the policy sees, in order (default: all others that hold numbers)");
  app.add_option("--terminated", command.terminated,
                 "A column that is 1 where the action ended the task for good, and otherwise 0")
      ->type_name("COLUMN");
  Settings defaults;
  for (Field& field : setup::offline_fields(defaults)) {
    if (train_app.get_option_no_throw("--" + flag_for(field.name)) != nullptr) continue;
    field.help += " (default: " + spell(field) + ")";
    add_flag_for(app, field, choices);
  }
  for (CLI::Option* other : app.get_options()) {
    if (other != log) other->needs(log);
  }
  return log;
}

void add_checking(CLI::App& app, CheckLog& check) {
  app.add_option("LOG", check.log, "A CSV file with a row for each moment")
      ->type_name("")
      ->required();
  add_log_source(app, check);
  add_columns(app, "--sensors", check.sensors,
              "The columns to check (default: all others that hold numbers)");
  app.add_option("--out", check.out, "The folder for the results (default: a new one in runs/)")
      ->type_name("DIR");
  add_number(app, "--threads", check.threads, whole_in(rpg::detail::limits::threads),
             rpg::detail::threads_help);
  app.footer("Give a column by its name, or by its number from 1. Separate several by commas.");
}

}  // namespace

Command parse(int argc, const char* const* argv) {
  CLI::App app{"Reinforcement learning from data that cannot be trusted.", "rpg"};
  app.get_formatter()->column_width(40);
  app.option_defaults()->take_last();
  app.require_subcommand(0, 1);
  app.footer("Tasks: " + setup::join(setup::names(tasks()), " "));

  Train train;
  std::string config;
  CLI::App& train_app = *app.add_subcommand("train", "Train a policy on a task, or from a log");
  add_settings(train_app, train.choices);
  train_app.footer(setup::join({"Separate the elements of a list by commas, as in --hidden 64,64. "
                                "Names may be in any letter case.",
                                app.get_footer(), setup::attack_help(), setup::fault_help()},
                               "\n\n"));
  train_app.add_option("--config", config, "A TOML file of settings, which flags override")
      ->type_name("FILE");
  CLI::Option* resume = train_app.add_flag("--resume", train.resume, "Carry on the run in --out");
  TrainOnLog on_log;
  const CLI::Option* log = add_training_on_log(train_app, on_log, train.choices)->excludes(resume);

  Eval eval;
  CLI::App& eval_app =
      *app.add_subcommand("eval", "Score a checkpoint, with sound or faulty sensors");
  add_evaluation(eval_app, eval);

  FitObserver fit;
  CLI::App& fit_app = *app.add_subcommand("fit-observer", "Fit an observer to a trained policy");
  add_fitting(fit_app, fit);

  Export exported;
  CLI::App& export_app = *app.add_subcommand("export", "Write a policy as one C99 header");
  add_exporting(export_app, exported);

  CheckLog check;
  CLI::App& check_app =
      *app.add_subcommand("check", "Find the false readings in a plant's log, and mend them");
  add_checking(check_app, check);

  Replay replay;
  CLI::App& replay_app =
      *app.add_subcommand("replay", "Simulate a robot's recording, and print it");
  add_environment(replay_app, replay.choices);
  replay_app.add_option("FILE", replay.recording, "The file of the recording")
      ->type_name("")
      ->required();

  std::vector<const char*> arguments{argv, argv + argc};
  std::string name = argc < 2 ? "" : argv[1];
  if (!name.starts_with('-')) {
    const std::string problem =
        setup::one_of({"train", "eval", "fit-observer", "export", "check", "replay"}).problem(name);
    if (!problem.empty()) throw std::invalid_argument("the command " + problem);
    arguments[1] = name.c_str();
  }
  try {
    app.parse(argc, arguments.data());
  } catch (const CLI::Success& help) {
    app.exit(help);
    return Help{};
  } catch (const CLI::ParseError& error) {
    throw std::invalid_argument(error.what());
  }
  if (eval_app.parsed()) return eval;
  if (fit_app.parsed()) return fit;
  if (export_app.parsed()) return exported;
  if (check_app.parsed()) return check;
  if (replay_app.parsed()) return replay;
  if (train_app.count("--config") > 0) {
    const Choices from_file = read_config(config);
    train.choices.insert(train.choices.begin(), from_file.begin(), from_file.end());
  }
  if (log->count() == 0) return train;
  on_log.choices = train.choices;
  return on_log;
}

}  // namespace cli
