#pragma once

#include <rpg/algorithm/report.hpp>
#include <rpg/core/archive.hpp>
#include <sstream>
#include <string>

namespace setup {

/// What the filter has removed over a whole run.
struct CutSummary {
  double lost_steps = 0;  ///< The sum of one less each step's weight.
  rpg::Index refused_batches = 0;

  void add(const rpg::Report& report) {
    for (const float weight : report.weights) lost_steps += 1 - weight;
    refused_batches += report.outcome == rpg::Outcome::nothing_kept ? 1 : 0;
  }

  /// A sentence on a run of so many steps. It is empty if under a thousandth of the weight was cut.
  std::string describe(rpg::Index steps) const {
    const double percent = lost_steps > 0 ? 100 * lost_steps / static_cast<double>(steps) : 0;
    if (percent < 0.1 && refused_batches == 0) return {};
    std::ostringstream text;
    text.precision(percent < 99 ? 2 : 3);
    text << "Cut: the filter removed " << percent << "% of the weight";
    if (refused_batches > 0)
      text << ", and refused " << refused_batches << (refused_batches > 1 ? " batches" : " batch");
    text << '.';
    return text.str();
  }

  /// A checkpoint need not have it.
  void serialize(rpg::Archive& archive) {
    if (archive.restoring()) *this = {};
    if (!archive.has("cuts")) return;
    archive("cuts.lost_steps", lost_steps);
    archive.count("cuts.refused_batches", refused_batches);
  }
};

}  // namespace setup
