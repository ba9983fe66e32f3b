#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <rpg/core/archive.hpp>
#include <rpg/core/batch.hpp>
#include <rpg/core/types.hpp>
#include <vector>

// How EpisodeGuard sums up an episode or a batch.

namespace rpg::detail {

/// Where each of several signals lies, and the RMS distance from there.
struct Spread {
  Eigen::ArrayXd centre;
  Eigen::ArrayXd width;

  /// The spread of `signals`, which has a row for each signal.
  static Spread of(const Eigen::ArrayXXd& signals);

  /// The RMS distance of signal j from any point.
  double distance(Index j, double point) const { return std::hypot(width[j], centre[j] - point); }

  void serialize(Archive& archive, Index size);
};

/// The sizes of one episode, or the medians of those over many.
struct Profile {
  Spread reward;
  Spread observation;
  Eigen::ArrayXd motion;  ///< For each channel, the median size of its change in one step.
  /// The size of the first reward, and then of each channel's change in the second step. A policy
  /// has little influence on these.
  Eigen::ArrayXd opening;

  static Profile of(const Episode& episode);

  /// The RMS of the rewards, and then the motion of each channel.
  Eigen::ArrayXd sizes() const;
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

/// The median RMS distance of channel j from a point, among the profiles in which that is not 0. So
/// a channel that mostly rests, such as a contact force, gets the width that it has when it moves.
double median_distance(const std::vector<Profile>& profiles, Index j, double point);

/// The median profile, measure by measure. Its widths include how the centres differ.
Profile median_profile(const std::vector<Profile>& profiles);

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/filter/profile.ipp>
#endif
