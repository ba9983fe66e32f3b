#pragma once

#include <algorithm>
#include <rpg/repair/report.hpp>
#include <string>
#include <vector>

namespace record {

/// The sums of what repair has found over a whole run.
class RepairSummary {
 public:
  void add(const rpg::Finding& finding) {
    totals_.add(finding);
    if (!finding.mended()) ++batches_with_warning_;
  }

  /// Whether a sensor's faults are frequent enough for `lines` to name them.
  bool has_false_readings(rpg::Index steps) const {
    return std::any_of(totals_.findings.begin(), totals_.findings.end(), [&](const auto& found) {
      return found.channel != rpg::Finding::reward && found.steps * rarest >= steps;
    });
  }

  /// A few lines on the most frequent findings of a run of so many steps. One that struck under a
  /// step in 100,000 is only logged. So is a warning from one batch of a long run, since the robot
  /// then merely reached states whose rewards had not been learnt.
  std::vector<std::string> lines(rpg::Index steps) const {
    constexpr std::size_t most_lines = 5;
    std::vector<rpg::Finding> findings = totals_.findings;
    std::erase_if(findings, [&](const rpg::Finding& f) {
      const bool passing = !f.mended() && batches_with_warning_ == 1 && f.steps * 200 < steps;
      return passing || f.steps * rarest < steps;
    });
    // A warning comes first, since nothing was done about it.
    std::stable_sort(findings.begin(), findings.end(), [](const auto& a, const auto& b) {
      return a.mended() != b.mended() ? b.mended() : a.steps > b.steps;
    });

    std::vector<std::string> all;
    for (std::size_t i = 0; i < std::min(most_lines, findings.size()); ++i) {
      const std::string text = describe(findings[i], steps);
      all.push_back(findings[i].mended() ? "Mended: " + text + "."
                                         : "Warning: " + text +
                                               ". If the reward has no luck in it, say so with "
                                               "--deterministic-reward true.");
    }
    if (findings.size() > most_lines) {
      all.push_back("repairs.csv has " + std::to_string(findings.size() - most_lines) +
                    " more such findings.");
    }
    return all;
  }

 private:
  static constexpr rpg::Index rarest = 100'000;

  rpg::RepairReport totals_;
  rpg::Index batches_with_warning_ = 0;
};

}  // namespace record
