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
  rpg::Index late_cuts = 0;  ///< The episodes that lost most of their weight in hindsight.

  void add_late_cut(double kept) { late_cuts += kept < 0.5 ? 1 : 0; }

  void add(const rpg::Report& report) {
    for (const rpg::Cut& cut : report.earlier_cuts) add_late_cut(cut.kept);
    for (const float weight : report.weights) lost_steps += 1 - weight;
    refused_batches += report.outcome == rpg::Outcome::nothing_kept ? 1 : 0;
  }

  /// A sentence on a run of so many steps. It is empty if under a thousandth of the weight was cut,
  /// no batch was refused, and no episode was cut in hindsight.
  std::string describe(rpg::Index steps) const {
    const double percent = lost_steps > 0 ? 100 * lost_steps / static_cast<double>(steps) : 0;
    if (percent < 0.1 && refused_batches == 0 && late_cuts == 0) return {};
    std::ostringstream text;
    text.precision(percent < 99 ? 2 : 3);
    text << "Cut: the filter removed " << percent << "% of the weight";
    if (late_cuts > 0) {
      text << " at once, and most of that of " << late_cuts
           << (late_cuts > 1 ? " episodes" : " episode") << " in hindsight";
    }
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
    if (archive.has("cuts.late_cuts")) archive.count("cuts.late_cuts", late_cuts);
  }
};

}  // namespace setup
