#include "record/run_folder.hpp"

#include <algorithm>
#include <cstdlib>
#include <limits>
#include <map>
#include <sstream>
#include <stdexcept>
#include <utility>
#include <vector>

#include "setup/text.hpp"

namespace record {
namespace {

using std::to_string;

// A run goes on with the columns that it began with.
const LogFormat metrics_format{
    .name = "metrics.csv",
    .columns = {"iteration", "steps", "true_return", "corrupted_steps", "corrupted_cut",
                "clean_cut", "collect_seconds", "update_seconds", "episodes", "failed_episodes",
                "kl", "outcome", "corrupted_mended", "clean_mended", "episode_length",
                "policy_loss", "value_loss", "entropy"},
    .earlier_widths = {12, 14}};
const LogFormat cuts_format{.name = "cuts.csv",
                            .columns = {"iteration", "episode", "kept", "reasons"},
                            .ends_in_text = true};
const LogFormat repairs_format{.name = "repairs.csv",
                               .columns = {"iteration", "channel", "anomaly", "steps"}};
const LogFormat evaluations_format{
    .name = "evaluations.csv", .columns = {"iteration", "steps", "mean_return", "least", "most"}};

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
          printed("%.6g", p.clean_mended),
          printed("%.6g", p.episode_length),
          printed("%.6g", p.report.policy_loss),
          printed("%.6g", p.report.value_loss),
          printed("%.6g", p.report.entropy)};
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

/// A cell that is no number counts as 0.
double number_in(const std::string& cell) { return std::strtod(cell.c_str(), nullptr); }

/// What the filter removed, by the rows of metrics.csv and cuts.csv.
setup::CutSummary cuts_in(const std::vector<Row>& metrics, const std::vector<Row>& cuts) {
  setup::CutSummary summary;
  double earlier_steps = 0;
  std::map<double, double> episodes_before;  // by iteration
  for (const Row& row : metrics) {
    const auto number = [&](std::size_t column) { return number_in(row[column]); };
    const double corrupted = number(3);
    const double clean = number(1) - std::exchange(earlier_steps, number(1)) - corrupted;
    summary.lost_steps += corrupted * number(4) + clean * number(5);
    summary.refused_batches += row[11] == rpg::to_string(rpg::Outcome::nothing_kept) ? 1 : 0;
    episodes_before[number(0) + 1] = number(8);
  }
  for (const Row& row : cuts) {
    if (number_in(row[1]) < episodes_before[number_in(row[0])])
      summary.add_late_cut(number_in(row[2]));
  }
  return summary;
}

void require_no_run(const Run& run) {
  std::vector<const char*> names{metrics_format.name, cuts_format.name, repairs_format.name,
                                 checkpoint_name, settings_name};
  if (run.ships_policy) names.push_back(policy_name);
  if (run.evaluates) names.insert(names.end(), {evaluations_format.name, best_name});
  for (const char* name : names) {
    if (exists(run.folder / name))
      throw std::invalid_argument((run.folder / name).string() + " exists; " + run.advice);
  }
}

std::array<EarlierRows, 4> read_logs(const Run& run, rpg::Index iteration) {
  const std::filesystem::path& folder = run.folder;
  if (!run.resumes) require_no_run(run);
  // A run saves a checkpoint before its first row.
  if (!exists(folder / checkpoint_name) &&
      !read_log(folder, metrics_format, std::numeric_limits<rpg::Index>::max()).rows.empty()) {
    throw std::invalid_argument("cannot resume: " + folder.string() + " has metrics, but no " +
                                checkpoint_name);
  }
  return {read_log(folder, metrics_format, iteration), read_log(folder, cuts_format, iteration),
          read_log(folder, repairs_format, iteration),
          run.evaluates ? read_log(folder, evaluations_format, iteration) : EarlierRows{}};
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

RunFolder::RunFolder(const Run& run, const rpg::Progress& from)
    : folder_{run.folder},
      earlier_{read_logs(run, from.iteration)},
      metrics_{folder_, metrics_format.name, earlier_[0]},
      cuts_{folder_, cuts_format.name, earlier_[1]},
      repairs_{folder_, repairs_format.name, earlier_[2]},
      earlier_episodes_{from.episodes} {
  cut_summary_ = cuts_in(earlier_[0].rows, earlier_[1].rows);
  for (const Row& row : earlier_[2].rows) add_repairs_row(row, summary_);
  if (run.evaluates) evaluations_.emplace(folder_, evaluations_format.name, earlier_[3]);
  for (const Row& row : earlier_[3].rows) best_return_ = std::max(best_return_, number_in(row[2]));
  earlier_ = {};
  folder_.replace(settings_name, run.settings);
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

bool RunFolder::add_evaluation(const rpg::Progress& progress, const Eigen::VectorXd& returns,
                               const rpg::io::Checkpoint& controller) {
  if (!evaluations_) throw std::logic_error("this run does not evaluate");
  // The mean is compared as it is written, so that a resumed run decides alike.
  const std::string mean = printed("%.9g", returns.mean());
  const bool is_best = number_in(mean) > best_return_;
  if (is_best) {
    replace(best_name, controller);
    best_return_ = number_in(mean);
  }
  evaluations_->add({to_string(progress.iteration), to_string(progress.steps), mean,
                     printed("%.9g", returns.minCoeff()), printed("%.9g", returns.maxCoeff())});
  evaluations_->flush();
  evaluations_->sync();
  return is_best;
}

void RunFolder::save(const rpg::io::Checkpoint& checkpoint, const rpg::io::Checkpoint* policy) {
  const Clock::time_point started = Clock::now();
  for (const Log* log : {&repairs_, &cuts_, &metrics_}) log->sync();
  replace(checkpoint_name, checkpoint);
  if (policy != nullptr) replace(policy_name, *policy);
  saved_at_ = Clock::now();
  save_took_ = saved_at_ - started;
}

bool RunFolder::is_save_due(double seconds) const {
  const Clock::duration waited = Clock::now() - saved_at_;
  return seconds == 0 ||
         (waited >= std::chrono::duration<double>{seconds} && waited >= 19 * save_took_);
}

void RunFolder::replace(const char* name, const rpg::io::Checkpoint& checkpoint) const {
  const rpg::io::detail::Encoded file = checkpoint.encoded();
  folder_.replace(name, file.head, file.data);
}

}  // namespace record
