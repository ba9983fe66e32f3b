#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <rpg/core/archive.hpp>
#include <rpg/core/types.hpp>
#include <vector>

// How EpisodeGuard sums up an episode, a batch, or the recent past.

namespace rpg::detail {

/// Where each of several signals lies, and the RMS distance from there.
struct Spread {
  Eigen::ArrayXd centre;
  Eigen::ArrayXd width;

  /// The spread of `signals`, which has a row for each signal.
  static Spread of(const Eigen::ArrayXXd& signals);

  /// The RMS distance of signal j from any point.
  double distance(Index j, double point) const {
    return std::sqrt(width[j] * width[j] + (centre[j] - point) * (centre[j] - point));
  }

  void serialize(Archive& archive, Index size);
};

/// The sizes of one episode, or the medians of those over many.
struct Profile {
  Spread reward;
  Spread observation;
  double length = 0;
  double value = 0;      ///< The RMS of the critic's estimates.
  double advantage = 0;  ///< The norm of the centred advantages: the pull on the critic.
  double gradient = 0;   ///< The norm of the policy gradient: the pull on the policy.
  /// How far the observations lie from the usual: the pull on the normaliser.
  double z_score = 0;

  void serialize(Archive& archive, Index observation_size);
};

/// The median of what `measure` gives. Of two middle values it is the smaller in size, so that one
/// honest episode outweighs one that is huge.
template <class Things, class Measure>
double median_of(const Things& things, const Measure& measure) {
  std::vector<double> values;
  values.reserve(things.size());
  for (const auto& thing : things) values.push_back(std::invoke(measure, thing));
  const auto upper = values.begin() + std::ssize(values) / 2;
  std::nth_element(values.begin(), upper, values.end());
  const double high = *upper;
  const double low = values.size() % 2 == 1 ? high : *std::max_element(values.begin(), upper);
  return std::abs(low) < std::abs(high) ? low : high;
}

/// The median of the positive values that `measure` gives, or 0 if there are none.
template <class Measure>
double median_of_positive(const std::vector<Profile>& profiles, const Measure& measure) {
  std::vector<double> values;
  for (const Profile& profile : profiles) {
    if (const double value = std::invoke(measure, profile); value > 0) values.push_back(value);
  }
  return values.empty() ? 0 : median_of(values, std::identity{});
}

/// The median profile, measure by measure. Its widths include how the centres differ. A channel
/// that mostly rests, such as a contact force, gets the width that it has when it moves.
Profile median_profile(const std::vector<Profile>& profiles);

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/filter/profile.ipp>
#endif
