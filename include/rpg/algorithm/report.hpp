#pragma once

#include <algorithm>
#include <optional>
#include <rpg/core/errors.hpp>
#include <rpg/core/types.hpp>
#include <rpg/filter/verdict.hpp>
#include <rpg/repair/report.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace rpg {

/// How an update ended. Only `stepped` teaches the policy or its normaliser. The critic learns also
/// after `no_gradient` and `no_improvement`, where the data were sound.
enum class Outcome {
  stepped,
  no_gradient,     ///< The batch favours no direction: its advantages are all equal, say.
  no_improvement,  ///< No step of the line search both gained and kept within the KL limit.
  nothing_kept,    ///< The filter cut every step.
  not_finite,      ///< The filter kept NaN, infinity, or a number too large for a float.
  stored,          ///< Sac has only put the batch into its buffer, as it does during its warm-up.
};

/// The enumerator's name.
constexpr std::string_view to_string(Outcome outcome) {
  switch (outcome) {
    case Outcome::stepped: return "stepped";
    case Outcome::no_gradient: return "no_gradient";
    case Outcome::no_improvement: return "no_improvement";
    case Outcome::nothing_kept: return "nothing_kept";
    case Outcome::not_finite: return "not_finite";
    case Outcome::stored: return "stored";
  }
  return "unknown";
}

/// What one update did.
struct Report {
  Outcome outcome = Outcome::stepped;
  /// The mean KL(old ‖ new) on the kept data, of the step and the normaliser's move together.
  double kl = 0;
  double gain = 0;          ///< The rise of the surrogate, in deviations of the advantages.
  Index backtracks = 0;     ///< How many step lengths the line search refused.
  Vector weights{};         ///< For each step, the filter's weight.
  std::vector<Cut> cuts{};  ///< The episodes that lost weight, and why.
  RepairReport repairs{};   ///< The readings and rewards that were mended, and why.
  /// Episodes of earlier batches that Sac has now cut in hindsight. Number −1 is the last episode
  /// before this batch.
  std::vector<Cut> earlier_cuts{};
  /// Empty, except once in a run if what the defences remove can change which policy is best.
  std::string warning{};
  /// For each sensor, how many of its readings the observer replaced. It is empty if there is none.
  std::vector<Index> replaced_readings{};
  /// From a linear learner: the smallest share of the samples that a feature, or a combination of
  /// features, rests on. An adversary with that ε can decide its weight. Features with no sample do
  /// not count.
  std::optional<double> least_share{};

  // These three are NaN if nothing was learnt, and from a linear learner.

  /// What the policy's step lowers. For Trpo and Ppo it is −`gain`. For Sac it is the mean of
  /// α log π − Q, in the units of the reward.
  double policy_loss = detail::not_a_number;
  /// The critic's mean squared error on its targets, in the units of the reward.
  double value_loss = detail::not_a_number;
  /// The policy's entropy in nats, as the mean of −log π over the actions that it drew.
  double entropy = detail::not_a_number;

  /// Whether repair found false readings, on which the policy had acted for lack of an observer.
  bool suggests_observer() const {
    return replaced_readings.empty() &&
           std::any_of(repairs.findings.begin(), repairs.findings.end(),
                       [](const Finding& found) { return found.channel != Finding::reward; });
  }
};

}  // namespace rpg
