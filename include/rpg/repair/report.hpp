#pragma once

#include <algorithm>
#include <rpg/core/types.hpp>
#include <sstream>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace rpg {

/// What was wrong with a reading or a reward.
enum class Anomaly {
  not_finite,    ///< It was NaN, infinite, or too large for a float.
  far_out,       ///< The reading lay far outside the range of its channel.
  stuck,         ///< The reading stood still in a channel that otherwise changes at every step.
  out_of_range,  ///< The reward lay outside the stated range.
  surprising,    ///< The reward was far from its prediction, regardless of state and action.
  /// The reward was far from its prediction, but only after certain states or actions. That is
  /// honest luck or a targeted attack, and the data cannot say which, so it was not mended.
  luck_or_attack,
};

/// The enumerator's name.
constexpr std::string_view to_string(Anomaly anomaly) {
  switch (anomaly) {
    case Anomaly::not_finite: return "not_finite";
    case Anomaly::far_out: return "far_out";
    case Anomaly::stuck: return "stuck";
    case Anomaly::out_of_range: return "out_of_range";
    case Anomaly::surprising: return "surprising";
    case Anomaly::luck_or_attack: return "luck_or_attack";
  }
  return "unknown";
}

/// How often one channel showed one anomaly.
struct Finding {
  static constexpr Index reward = -1;

  Index channel = reward;  ///< The place of a reading in the observation, or Finding::reward.
  Anomaly anomaly = Anomaly::not_finite;
  Index steps = 0;

  bool mended() const { return anomaly != Anomaly::luck_or_attack; }
  bool operator==(const Finding&) const = default;
};

/// A value by which a sensor reports an error: one that was far out, and came more than once.
struct ErrorCode {
  Index channel = 0;
  float value = 0;

  bool operator==(const ErrorCode&) const = default;
};

/// What Repair found in a batch.
struct RepairReport {
  std::vector<Finding> findings{};  ///< By channel and then by anomaly; none on clean data.
  /// For each step, whether its reward or the observation that it led to was mended. An episode's
  /// first observation counts for its first step. It is empty if repair is off.
  std::vector<bool> mended{};
  std::vector<ErrorCode> error_codes{};  ///< The error codes among the far-out readings, each once.

  /// Counts a finding in with those of the same channel and anomaly, as to sum up a whole run.
  void add(const Finding& finding) {
    if (finding.steps == 0) return;
    const auto key = [](const Finding& f) { return std::pair{f.channel, f.anomaly}; };
    const auto place = std::partition_point(
        findings.begin(), findings.end(), [&](const Finding& f) { return key(f) < key(finding); });
    if (place != findings.end() && key(*place) == key(finding)) {
      place->steps += finding.steps;
    } else {
      findings.insert(place, finding);
    }
  }
};

/// A finding among so many steps, as in "observation 3 was not finite in 0.2% of the steps".
inline std::string describe(const Finding& finding, Index steps) {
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
