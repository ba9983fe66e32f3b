#pragma once

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <rpg/algorithm/progress.hpp>
#include <rpg/repair/report.hpp>
#include <sstream>
#include <string>
#include <vector>

#include "cli/log.hpp"

namespace cli {

/// repairs.csv, and the sums of its rows over the whole run.
class RepairLog {
 public:
  RepairLog(const std::filesystem::path& path, rpg::Index iteration)
      : log_{path, "iteration,channel,anomaly,steps", iteration} {
    std::ifstream earlier{path};
    for (std::string row; std::getline(earlier, row);) add_row(row);
  }

  void write(const rpg::Progress& progress) {
    for (const rpg::Finding& finding : progress.report.repairs.findings) {
      log_.print("%td,%s,%s,%td\n", progress.iteration,
                 finding.channel == rpg::Finding::reward ? "reward"
                                                         : std::to_string(finding.channel).c_str(),
                 std::string{to_string(finding.anomaly)}.c_str(), finding.steps);
      add(finding);
    }
    log_.flush();
  }

  void sync() const { log_.sync(); }

  /// A few lines on the most frequent findings of a run of so many steps. One that struck under a
  /// step in 100,000 is only logged. So is a warning from one batch of a long run, since the robot
  /// then merely reached states whose rewards had not been learnt.
  std::vector<std::string> summary(rpg::Index steps) const {
    constexpr std::size_t most_lines = 5;
    std::vector<rpg::Finding> findings = totals_.findings;
    std::erase_if(findings, [&](const rpg::Finding& f) {
      const bool passing = !f.mended() && batches_with_warning_ == 1 && f.steps * 200 < steps;
      return passing || f.steps * 100'000 < steps;
    });
    // A warning comes first, since nothing was done about it.
    std::stable_sort(findings.begin(), findings.end(), [](const auto& a, const auto& b) {
      return a.mended() != b.mended() ? b.mended() : a.steps > b.steps;
    });

    std::vector<std::string> lines;
    for (std::size_t i = 0; i < std::min(most_lines, findings.size()); ++i) {
      const std::string text = describe(findings[i], steps);
      lines.push_back(findings[i].mended() ? "Mended: " + text + "."
                                           : "Warning: " + text +
                                                 ". If the reward has no luck in it, say so with "
                                                 "--deterministic-reward true.");
    }
    if (findings.size() > most_lines) {
      lines.push_back("repairs.csv has " + std::to_string(findings.size() - most_lines) +
                      " more such findings.");
    }
    return lines;
  }

 private:
  void add(const rpg::Finding& finding) {
    totals_.add(finding);
    if (!finding.mended()) ++batches_with_warning_;
  }

  /// Passes over the heading, and whatever else is not a row.
  void add_row(std::string row) {
    std::replace(row.begin(), row.end(), ',', ' ');
    rpg::Index iteration = 0;
    std::string channel;
    std::string anomaly;
    rpg::Finding finding;
    if (!(std::istringstream{row} >> iteration >> channel >> anomaly >> finding.steps)) return;
    if (channel != "reward" && !(std::istringstream{channel} >> finding.channel)) return;
    for (int kind = 0; kind <= static_cast<int>(rpg::Anomaly::luck_or_attack); ++kind) {
      finding.anomaly = static_cast<rpg::Anomaly>(kind);
      if (to_string(finding.anomaly) == anomaly) add(finding);
    }
  }

  Log log_;
  rpg::RepairReport totals_;
  rpg::Index batches_with_warning_ = 0;
};

}  // namespace cli
