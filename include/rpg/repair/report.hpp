#pragma once

#include <rpg/core/types.hpp>
#include <string>
#include <string_view>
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
  void add(const Finding& finding);
};

/// A finding among so many steps, as in "observation 3 was not finite in 0.2% of the steps".
std::string describe(const Finding& finding, Index steps);

}  // namespace rpg

#ifndef RPG_COMPILED
#include <rpg/repair/report.ipp>
#endif
