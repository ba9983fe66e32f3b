#pragma once

#include <rpg/check/finding.hpp>
#include <rpg/core/types.hpp>
#include <rpg/repair/report.hpp>
#include <string>
#include <vector>

namespace rpg {

/// How a log and a policy use one coordinate of the action. All is in the action's own units, and
/// over the steps of the log.
struct ActionUse {
  double deviation = 0;  ///< The standard deviation of the logged actions.
  /// The root mean square of the logged actions about their clone or their linear fit, whichever is
  /// closer: the part that the observation does not explain. Only that part shows what another
  /// action would have done.
  double variation = 0;
  double straying = 0;      ///< The root mean square of the policy's actions about the logged ones.
  double far_straying = 0;  ///< In one step of a hundred they are further apart than this.

  /// Whether the observation leaves a hundredth of the actions' variance unexplained.
  bool varies_enough() const { return deviation > 0 && variation > deviation / 10; }
};

/// What to read before deploying a policy that was learnt from a log.
struct OfflineReport {
  Index steps = 0;
  Index episodes = 0;
  Index readings = 0;  ///< The numbers in an observation.
  double kept = 1;     ///< The mean weight of the steps.
  /// What `check` found. The columns are the readings and then the actions, and the rows are the
  /// observations of all episodes in turn.
  std::vector<LogFinding> faults{};
  Index noisy_observations = 0;  ///< How many had noise taken out.
  Index noisy_actions = 0;
  std::vector<Finding> repairs{};  ///< What Repair found after that.
  std::string warning{};           ///< The filter's, if it gave one.
  std::vector<ActionUse> actions{};
  /// The readings that never fall or never rise. Such a one may be a clock, or an episode's number.
  std::vector<Index> counters{};

  /// Whether every action varies enough to learn from.
  bool varies_enough() const;
  /// Whether the log has under 300 steps for each number of an observation and an action.
  bool is_short() const { return steps < 300 * (readings + std::ssize(actions)); }

  /// The report in a few sentences, each on its own line. `names`, if given, are those of the
  /// readings and then of the actions.
  std::string describe(const std::vector<std::string>& names = {}) const;
};

}  // namespace rpg

#ifndef RPG_COMPILED
#include <rpg/offline/report.ipp>
#endif
