#include <array>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <optional>
#include <rpg/check/check.hpp>
#include <stdexcept>
#include <system_error>

#include "cli/commands.hpp"
#include "cli/log_columns.hpp"
#include "logs/log_file.hpp"
#include "logs/report.hpp"
#include "record/held_folder.hpp"
#include "record/run_folder.hpp"
#include "setup/text.hpp"

namespace cli {
namespace {

using logs::Column;
using rpg::Index;

struct Output {
  const char* name;
  void (logs::Report::*write)(std::ostream&) const;
};

constexpr std::array outputs{Output{"findings.csv", &logs::Report::write_findings},
                             Output{"mended.csv", &logs::Report::write_mended},
                             Output{"columns.svg", &logs::Report::write_picture}};

/// No file is replaced until all are whole.
void write_all(const logs::Report& report, const record::HeldFolder& folder) {
  const auto partial = [&](const Output& output) {
    return folder.path() / (std::string{output.name} + ".partial");
  };
  try {
    for (const Output& output : outputs) {
      std::filesystem::remove(partial(output));
      std::ofstream file{partial(output), std::ios::binary};
      (report.*output.write)(file);
      file.close();
      if (!file)
        throw std::system_error(errno, std::generic_category(),
                                "cannot write " + (folder.path() / output.name).string());
    }
  } catch (...) {
    std::error_code ignored;
    for (const Output& output : outputs) std::filesystem::remove(partial(output), ignored);
    throw;
  }
  for (const Output& output : outputs) rename(partial(output), folder.path() / output.name);
}

}  // namespace

int run(const CheckLog& command) {
  for (const Output& output : outputs) {
    std::error_code absent;
    if (!command.out.empty() &&
        equivalent(command.log, std::filesystem::path{command.out} / output.name, absent))
      throw std::invalid_argument("that would overwrite " + command.log + "; choose another --out");
  }
  const logs::LogFile file{command.log, {command.decimal, command.time}};
  const std::vector<Column> actions = numeric_columns(file, command.actions, "--actions");
  const std::vector<Column> sensors = numeric_columns(file, command.sensors, "--sensors");
  std::vector<Column> episode;
  if (!command.episode.empty()) episode.push_back(file.column(command.episode, "--episode"));

  rpg::CheckOptions options{.threads = command.threads};
  std::vector<Column> columns;
  std::vector<std::string> copied;
  for (const Column& column : file.columns()) {
    if (file.is_time(column) || has(episode, column)) continue;
    if (has(actions, column)) options.actions.push_back(std::ssize(columns));
    if (has(actions, column) || has(sensors, column) ||
        (sensors.empty() && column.kind == Column::Kind::number)) {
      columns.push_back(column);
    } else if (sensors.empty()) {
      copied.push_back(column.name);
    }
  }
  if (columns.empty())
    throw std::invalid_argument(command.log + " has no column of numbers to check");
  rpg::detail::require_log_size(file.rows(), std::ssize(columns));
  options.times = file.times();
  if (!episode.empty()) options.breaks = changes_of(file, episode[0]);
  const Eigen::MatrixXd log = file.numbers(columns);

  std::cout << command.log << ": " << log.rows() << " rows of " << log.cols()
            << " columns in lines " << file.first_line() << " to " << file.last_line();
  if (!file.time_columns().empty())
    std::cout << ", timed by " << setup::join(setup::names(file.time_columns()), " and ");
  std::cout << ".\n";
  if (!copied.empty())
    std::cout << "Not checked, as they hold no plain numbers: " << setup::join(copied, ", ")
              << ".\n";
  std::cout.flush();

  std::optional<record::HeldFolder> folder;
  if (!command.out.empty()) folder.emplace(command.out);
  const rpg::CheckedLog checked = rpg::check(log, options);
  if (!folder)
    folder.emplace(
        record::new_run_folder("check_" + std::filesystem::path{command.log}.stem().string()));
  const logs::Report report{file, columns, log, checked};
  write_all(report, *folder);
  report.write_summary(std::cout);
  std::cout << "findings.csv, mended.csv and columns.svg are in " << folder->path().string()
            << '\n';
  return 0;
}

}  // namespace cli
