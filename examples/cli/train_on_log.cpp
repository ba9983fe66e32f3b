#include <filesystem>
#include <iostream>
#include <nlohmann/json.hpp>
#include <rpg/io/checkpoint.hpp>
#include <rpg/offline/log_rows.hpp>
#include <stdexcept>

#include "cli/commands.hpp"
#include "cli/fields.hpp"
#include "cli/log_columns.hpp"
#include "cli/values.hpp"
#include "record/held_folder.hpp"
#include "record/run_folder.hpp"
#include "setup/agents.hpp"
#include "setup/text.hpp"

namespace cli {
namespace {

using logs::Column;
using Columns = std::vector<Column>;

constexpr const char* report_name = "report.txt";

Settings settings_of(const Choices& choices) {
  Settings settings;
  std::vector<Field> fields = setup::offline_fields(settings);
  for (const Field& field : all_fields(settings)) {
    if (field.name == "out" || field.name == "observer") fields.push_back(field);
  }
  std::vector<std::string> given;
  for (const Choice& choice : choices) {
    const Field* field = find_flag(fields, choice.name);
    if (field == nullptr)
      throw std::invalid_argument(choice.origin + " is not for learning from a log");
    try {
      assign(*field, choice.values);
    } catch (const std::invalid_argument& error) {
      throw std::invalid_argument(choice.origin + ": " + error.what());
    }
    given.push_back(field->name);
  }
  setup::complete(settings, given);
  return settings;
}

/// What each column of a log is for.
class Roles {
 public:
  Roles(const logs::LogFile& file, const TrainOnLog& command) : file_{file} {
    actions = take(command.actions, "--actions");
    reward = take({command.reward}, "--reward");
    if (!command.terminated.empty()) terminated = take({command.terminated}, "--terminated");
    if (!command.episode.empty())
      claim(episode.emplace_back(file.column(command.episode, "--episode")));
    observations = take(command.sensors, "--observations");
    for (const Column& column : command.sensors.empty() ? file.columns() : Columns{}) {
      if (file.is_time(column) || has(taken_, column)) continue;
      (column.kind == Column::Kind::number ? observations : left_out).push_back(column);
    }
    if (observations.empty())
      throw std::invalid_argument(command.log +
                                  " has no other column of numbers to be the observation");
  }

  rpg::LogRows rows() const {
    rpg::LogRows log{file_.numbers(observations), file_.numbers(actions), file_.numbers(reward),
                     file_.times()};
    if (!episode.empty()) log.breaks = changes_of(file_, episode[0]);
    if (!terminated.empty()) log.terminations = file_.numbers(terminated);
    return log;
  }

  Columns observations;
  Columns actions;
  Columns reward;
  Columns terminated;
  Columns episode;
  Columns left_out;  ///< They would be observations, if they held numbers.

 private:
  Columns take(const std::vector<std::string>& names, const std::string& flag) {
    Columns columns = numeric_columns(file_, names, flag);
    for (const Column& column : columns) claim(column);
    return columns;
  }

  void claim(const Column& column) {
    if (has(taken_, column))
      throw std::invalid_argument("the column " + column.name + " is named twice");
    taken_.push_back(column);
  }

  const logs::LogFile& file_;
  Columns taken_;
};

std::string describe(const Roles& roles) {
  std::string text = "The policy maps " + setup::join(setup::names(roles.observations), ", ") +
                     " to " + setup::join(setup::names(roles.actions), ", ") + ".\n";
  if (roles.left_out.empty()) return text;
  return text + "Left out, as they hold no plain numbers: " +
         setup::join(setup::names(roles.left_out), ", ") + ".\n";
}

void require_unused(const record::HeldFolder& folder) {
  for (const char* name : {record::policy_name, record::checkpoint_name, report_name}) {
    if (exists(folder.path() / name))
      throw std::invalid_argument(folder.path().string() + " already has a " + name +
                                  "; choose another --out");
  }
}

}  // namespace

int run(const TrainOnLog& command) {
  if (command.actions.empty() || command.reward.empty())
    throw std::invalid_argument("--log needs --actions and --reward, which name columns");
  const Settings settings = settings_of(command.choices);
  const logs::LogFile file{command.log, {command.decimal, command.time}};
  const Roles roles{file, command};
  const rpg::Batch log = rpg::episodes_of(roles.rows());
  rpg::detail::require_fit(log, settings.offline);
  const record::HeldFolder folder{
      settings.out.empty()
          ? record::new_run_folder("log_" + std::filesystem::path{command.log}.stem().string())
          : std::filesystem::path{settings.out}};
  require_unused(folder);
  std::cout << describe(roles) << std::flush;

  int tenths = 0;
  const rpg::OfflineResult learnt = setup::learn_offline(log, settings, [&](double done) {
    if (10 * done >= tenths) std::cout << 10 * tenths++ << "% " << std::flush;
    return true;
  });
  std::vector<std::string> names = setup::names(roles.observations);
  for (const Column& column : roles.actions) names.push_back(column.name);
  const std::string report = learnt.report.describe(names);
  std::cout << "100%\n" << report << std::flush;

  rpg::io::Checkpoint checkpoint = settings.observer ? rpg::io::Checkpoint{learnt.controller()}
                                                     : rpg::io::Checkpoint{learnt.policy};
  checkpoint.notes() = {{"observations", nlohmann::json(setup::names(roles.observations)).dump()},
                        {"actions", nlohmann::json(setup::names(roles.actions)).dump()}};
  const rpg::io::detail::Encoded bytes = checkpoint.encoded();
  folder.replace(record::policy_name, bytes.head, bytes.data);
  folder.replace(report_name, describe(roles) + report);
  std::cout << record::policy_name << " and " << report_name << " are in " << folder.path().string()
            << '\n';
  return 0;
}

}  // namespace cli
