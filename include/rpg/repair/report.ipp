#pragma once

#include <algorithm>
#include <rpg/repair/report.hpp>
#include <sstream>
#include <utility>

namespace rpg {

RPG_INLINE void RepairReport::add(const Finding& finding) {
  if (finding.steps == 0) return;
  const auto key = [](const Finding& f) { return std::pair{f.channel, f.anomaly}; };
  const auto place = std::partition_point(findings.begin(), findings.end(),
                                          [&](const Finding& f) { return key(f) < key(finding); });
  if (place != findings.end() && key(*place) == key(finding)) {
    place->steps += finding.steps;
  } else {
    findings.insert(place, finding);
  }
}

RPG_INLINE std::string describe(const Finding& finding, Index steps) {
  const auto predicate = [&]() -> std::string_view {
    switch (finding.anomaly) {
      case Anomaly::not_finite: return "was not finite";
      case Anomaly::far_out: return "was far outside its range";
      case Anomaly::stuck: return "was stuck";
      case Anomaly::out_of_range: return "was outside the stated range";
      default: return "was far from its prediction";
    }
  };
  const double percent = 100 * static_cast<double>(finding.steps) / static_cast<double>(steps);
  std::ostringstream text;
  text.precision(percent < 99 ? 2 : 3);
  if (finding.channel == Finding::reward) {
    text << "the reward ";
  } else {
    text << "observation " << finding.channel << ' ';
  }
  text << predicate() << " in " << percent << "% of the steps";
  if (!finding.mended())
    text << ", after certain states or actions: honest luck or a targeted attack, so it was kept";
  return text.str();
}

}  // namespace rpg
