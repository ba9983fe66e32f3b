#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <rpg/core/batch.hpp>
#include <rpg/core/types.hpp>
#include <rpg/math/location_scale.hpp>
#include <utility>
#include <vector>

// One channel of the observations: its range, its outliers and its gaps.

namespace rpg::detail {

/// The readings of one channel through a batch, episode after episode.
struct Channel {
  /// The readings [first, end).
  struct Stretch {
    Index first;
    Index end;

    Index size() const { return end - first; }
  };

  void assign(const Batch& batch, Index row) {
    readings.clear();
    episodes.clear();
    for (const Episode& episode : batch) {
      const Index first = std::ssize(readings);
      for (const float reading : episode.observations.row(row)) readings.push_back(reading);
      episodes.push_back({first, std::ssize(readings)});
    }
  }

  void write(std::vector<Episode>& batch, Index row) const {
    const float* next = readings.data();
    for (Episode& episode : batch) {
      for (float& reading : episode.observations.row(row)) reading = *next++;
    }
  }

  std::vector<float> readings;
  std::vector<Stretch> episodes;
};

/// Positions in a Channel, in rising order.
using Positions = std::vector<Index>;

inline Positions not_finite_readings(const Channel& channel) {
  Positions found;
  for (Index i = 0; i < std::ssize(channel.readings); ++i) {
    if (!std::isfinite(channel.readings[i])) found.push_back(i);
  }
  return found;
}

using ReadingRange = std::pair<double, double>;

/// The shortest interval that holds 90% of the channel's distinct values. Since each value counts
/// once, an error code cannot widen it however often it comes, and the zeros of a contact force
/// cannot narrow it. A channel that seldom changes, or has only two values, has none.
inline std::optional<ReadingRange> usual_range(const Channel& channel) {
  constexpr Index least_changes = 50;  // so that the interval is known to within a factor of a few
  constexpr Index most_values = 512;   // enough, and the sort then takes a fixed time
  std::vector<float> values;
  for (const float reading : channel.readings) {
    if (std::isfinite(reading) && (values.empty() || reading != values.back()))
      values.push_back(reading);
  }
  if (std::ssize(values) < least_changes) return {};

  // A fixed stride could fall in step with the episodes, so the sample follows the golden ratio.
  if (std::ssize(values) > most_values) {
    std::vector<float> sample(most_values);
    for (Index i = 0; i < most_values; ++i) {
      const double turns = 0.6180339887 * static_cast<double>(i);
      const double place = turns - std::floor(turns);
      sample[i] = values[static_cast<Index>(place * static_cast<double>(values.size()))];
    }
    values = std::move(sample);
  }
  std::sort(values.begin(), values.end());
  values.erase(std::unique(values.begin(), values.end()), values.end());
  if (values.size() < 3) return {};

  const Index left_out = std::max<Index>(1, std::ssize(values) / 10);
  const Index span = std::ssize(values) - 1 - left_out;
  ReadingRange best{values[0], values[span]};
  for (Index i = 1; i <= left_out; ++i) {
    if (double{values[i + span]} - values[i] < best.second - best.first)
      best = {values[i], values[i + span]};
  }
  return best;
}

/// The values that occur more than once at some positions, in rising order.
inline std::vector<float> repeated_values(const Channel& channel, const Positions& positions) {
  std::vector<float> values;
  values.reserve(positions.size());
  for (const Index i : positions) values.push_back(channel.readings[i]);
  std::sort(values.begin(), values.end());
  std::vector<float> found;
  for (std::size_t i = 1; i < values.size(); ++i) {
    if (values[i] == values[i - 1] && (found.empty() || found.back() != values[i]))
      found.push_back(values[i]);
  }
  return found;
}

/// The readings that may be faults by their size.
struct Outliers {
  Positions all;
  Positions off_scale;  ///< Those that are infinite, or over 30 widths outside the range.
};

/// A real excursion lasts for some steps, and changes as it goes. So an outlier is infinite; or one
/// exact value that recurs, over 2 widths outside the range; or off the scale for a single step.
inline Outliers find_outliers(const Channel& channel, const std::optional<ReadingRange>& range) {
  constexpr double far = 2;         // A normal reading is then over 8 deviations from its mean.
  constexpr double off_scale = 30;  // This is beyond the heavy tails of honest contact forces.
  const std::vector<float>& x = channel.readings;
  const auto is_beyond = [&](Index i, double widths) {
    if (i < 0 || i >= std::ssize(x)) return false;
    if (!range) return std::isinf(x[i]);
    const double reach = widths * (range->second - range->first);
    return x[i] < range->first - reach || x[i] > range->second + reach;
  };

  Outliers outliers;
  for (Index i = 0; i < std::ssize(x); ++i) {
    if (is_beyond(i, far)) outliers.all.push_back(i);
  }
  const std::vector<float> codes = repeated_values(channel, outliers.all);
  std::erase_if(outliers.all, [&](Index i) {
    const bool is_spike =
        is_beyond(i, off_scale) && !is_beyond(i - 1, far) && !is_beyond(i + 1, far);
    return !is_spike && !std::isinf(x[i]) && !std::binary_search(codes.begin(), codes.end(), x[i]);
  });
  for (const Index i : outliers.all) {
    if (is_beyond(i, off_scale)) outliers.off_scale.push_back(i);
  }
  return outliers;
}

/// Replaces each NaN by the straight line between its episode's nearest sound readings, or by the
/// nearest at either end. An episode that has none gets the channel's median, or failing that 0.
inline void interpolate_gaps(Channel& channel) {
  std::vector<float>& x = channel.readings;
  std::vector<Channel::Stretch> dead;
  for (const Channel::Stretch episode : channel.episodes) {
    for (Index first = episode.first; first < episode.end; ++first) {
      if (!std::isnan(x[first])) continue;
      Index end = first;
      while (end < episode.end && std::isnan(x[end])) ++end;
      if (end - first == episode.size()) {
        dead.push_back(episode);
        break;
      }
      const double before = x[first > episode.first ? first - 1 : end];
      const double after = end < episode.end ? x[end] : before;
      const double slope = (after - before) / static_cast<double>(end - first + 1);
      for (Index i = first; i < end; ++i)
        x[i] = static_cast<float>(before + slope * static_cast<double>(i - first + 1));
    }
  }
  if (dead.empty()) return;
  std::vector<double> sound(x.begin(), x.end());
  std::erase_if(sound, [](double reading) { return std::isnan(reading); });
  const auto filler = static_cast<float>(sound.empty() ? 0 : median(std::move(sound)));
  for (const Channel::Stretch episode : dead)
    std::fill(x.begin() + episode.first, x.begin() + episode.end, filler);
}

}  // namespace rpg::detail
