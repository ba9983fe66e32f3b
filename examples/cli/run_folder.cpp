#include "cli/run_folder.hpp"

#include <cstdlib>
#include <limits>
#include <sstream>
#include <stdexcept>
#include <utility>
#include <vector>

#include "cli/config.hpp"
#include "setup/text.hpp"

namespace cli {
namespace {

using std::to_string;

// A run goes on with the columns that it began with, and the last two are not in every file.
const LogFormat metrics_format{
    .name = "metrics.csv",
    .columns = {"iteration", "steps", "true_return", "corrupted_steps", "corrupted_cut",
                "clean_cut", "collect_seconds", "update_seconds", "episodes", "failed_episodes",
                "kl", "outcome", "corrupted_mended", "clean_mended"},
    .fewest_columns = 12};
const LogFormat cuts_format{.name = "cuts.csv",
                            .columns = {"iteration", "episode", "kept", "reasons"},
                            .ends_in_text = true};
const LogFormat repairs_format{.name = "repairs.csv",
                               .columns = {"iteration", "channel", "anomaly", "steps"}};

Row metrics_row(const rpg::Progress& p) {
  return {to_string(p.iteration),
          to_string(p.steps),
          printed("%.9g", p.true_return),
          to_string(p.corrupted_steps),
          printed("%.6g", p.corrupted_cut),
          printed("%.6g", p.clean_cut),
          printed("%.6f", p.collect_seconds),
          printed("%.6f", p.update_seconds),
          to_string(p.episodes),
          to_string(p.failed_episodes),
          printed("%.6g", p.report.kl),
          std::string{rpg::to_string(p.report.outcome)},
          printed("%.6g", p.corrupted_mended),
          printed("%.6g", p.clean_mended)};
}

Row repairs_row(rpg::Index iteration, const rpg::Finding& finding) {
  return {to_string(iteration),
          finding.channel == rpg::Finding::reward ? "reward" : to_string(finding.channel),
          std::string{rpg::to_string(finding.anomaly)}, to_string(finding.steps)};
}

/// Passes over a row that it does not understand.
void add_repairs_row(const Row& row, RepairSummary& summary) {
  rpg::Finding finding;
  if (row[1] != "reward" && !(std::istringstream{row[1]} >> finding.channel)) return;
  if (!(std::istringstream{row[3]} >> finding.steps)) return;
  for (int kind = 0; kind <= static_cast<int>(rpg::Anomaly::luck_or_attack); ++kind) {
    finding.anomaly = static_cast<rpg::Anomaly>(kind);
    if (rpg::to_string(finding.anomaly) == row[2]) summary.add(finding);
  }
}

/// What the filter removed, by the rows of metrics.csv. A cell that is no number counts as 0.
setup::CutSummary cuts_in(const std::vector<Row>& metrics) {
  setup::CutSummary summary;
  double earlier_steps = 0;
  for (const Row& row : metrics) {
    const auto number = [&](std::size_t column) {
      return std::strtod(row[column].c_str(), nullptr);
    };
    const double corrupted = number(3);
    const double clean = number(1) - std::exchange(earlier_steps, number(1)) - corrupted;
    summary.lost_steps += corrupted * number(4) + clean * number(5);
    summary.refused_batches += row[11] == rpg::to_string(rpg::Outcome::nothing_kept) ? 1 : 0;
  }
  return summary;
}

void require_no_run(const std::filesystem::path& folder, const Settings& settings) {
  std::vector<const char*> names{metrics_format.name, cuts_format.name, repairs_format.name,
                                 checkpoint_name, settings_name};
  if (settings.algo == "sac") names.push_back(policy_name);
  for (const char* name : names) {
    if (!exists(folder / name)) continue;
    throw std::invalid_argument(
        (folder / name).string() +
        " exists; carry on that run with --resume, or choose another --out");
  }
}

std::array<EarlierRows, 3> read_logs(const Settings& settings, bool resume, rpg::Index iteration) {
  const std::filesystem::path folder = settings.out;
  if (!resume) require_no_run(folder, settings);
  // A run saves a checkpoint before its first row.
  if (!exists(folder / checkpoint_name) &&
      !read_log(folder, metrics_format, std::numeric_limits<rpg::Index>::max()).rows.empty()) {
    throw std::invalid_argument("cannot resume: " + folder.string() + " has metrics, but no " +
                                checkpoint_name);
  }
  return {read_log(folder, metrics_format, iteration), read_log(folder, cuts_format, iteration),
          read_log(folder, repairs_format, iteration)};
}

}  // namespace

std::filesystem::path new_run_folder(const std::string& name) {
  std::filesystem::create_directories("runs");
  for (int copy = 1;; ++copy) {
    std::filesystem::path folder = std::filesystem::path{"runs"} / name;
    if (copy > 1) (folder += '.') += to_string(copy);
    if (std::filesystem::create_directory(folder)) return folder;
  }
}

RunFolder::RunFolder(const Settings& settings, bool resume, const rpg::Progress& from)
    : folder_{settings.out},
      earlier_{read_logs(settings, resume, from.iteration)},
      metrics_{folder_, metrics_format.name, earlier_[0]},
      cuts_{folder_, cuts_format.name, earlier_[1]},
      repairs_{folder_, repairs_format.name, earlier_[2]},
      earlier_episodes_{from.episodes} {
  cut_summary_ = cuts_in(earlier_[0].rows);
  for (const Row& row : earlier_[2].rows) add_repairs_row(row, summary_);
  earlier_ = {};
  folder_.replace(settings_name, to_config(settings));
}

void RunFolder::write(const rpg::Progress& p) {
  for (const auto* cuts : {&p.report.earlier_cuts, &p.report.cuts}) {
    for (const rpg::Cut& cut : *cuts) {
      cuts_.add({to_string(p.iteration), to_string(earlier_episodes_ + cut.episode),
                 printed("%.3g", cut.kept), setup::join(cut.reasons, "; ")});
    }
  }
  earlier_episodes_ = p.episodes;
  cut_summary_.add(p.report);
  for (const rpg::Finding& finding : p.report.repairs.findings) {
    repairs_.add(repairs_row(p.iteration, finding));
    summary_.add(finding);
  }
  metrics_.add(metrics_row(p));

  folder_.require_held();
  for (Log* log : {&repairs_, &cuts_, &metrics_}) log->flush();
}

void RunFolder::save(const rpg::io::Checkpoint& checkpoint, const char* name) const {
  for (const Log* log : {&repairs_, &cuts_, &metrics_}) log->sync();
  const rpg::io::detail::Encoded file = checkpoint.encoded();
  folder_.replace(name, file.head, file.data);
}

}  // namespace cli
