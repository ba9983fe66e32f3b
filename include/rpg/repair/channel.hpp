#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <rpg/core/batch.hpp>
#include <rpg/core/types.hpp>
#include <utility>
#include <vector>

// The rules that find false readings in one channel of the observations. docs/repair.md gives them
// as formulas.

namespace rpg::detail {

/// The readings of one channel through a batch, episode after episode.
struct Channel {
  /// The readings [first, end).
  struct Stretch {
    Index first;
    Index end;

    Index size() const { return end - first; }
  };

  void assign(const std::vector<Episode>& batch, Index row) {
    readings.clear();
    episodes.clear();
    for (const Episode& episode : batch) {
      const Index first = std::ssize(readings);
      for (const float reading : episode.observations.row(row)) readings.push_back(reading);
      episodes.push_back({first, std::ssize(readings)});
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

/// The shortest interval that holds 90% of the channel's distinct values. Since each value counts
/// once, an error code cannot widen it however often it comes, and the zeros of a contact force
/// cannot narrow it. A channel that seldom changes, or has only two values, has none.
inline std::optional<std::pair<double, double>> usual_range(const Channel& channel) {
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
      const double place = std::fmod(0.6180339887 * static_cast<double>(i), 1.0);
      sample[i] = values[static_cast<Index>(place * static_cast<double>(values.size()))];
    }
    values = std::move(sample);
  }
  std::sort(values.begin(), values.end());
  values.erase(std::unique(values.begin(), values.end()), values.end());
  if (values.size() < 3) return {};

  const Index left_out = std::max<Index>(1, std::ssize(values) / 10);
  const Index span = std::ssize(values) - 1 - left_out;
  std::pair<double, double> best{values[0], values[span]};
  for (Index i = 1; i <= left_out; ++i) {
    if (double{values[i + span]} - values[i] < best.second - best.first)
      best = {values[i], values[i + span]};
  }
  return best;
}

/// The readings that lie over 30 widths outside `range`, but not those that the task explains: an
/// episode that is far out for most of its steps, and a start that most episodes share.
inline Positions far_readings(const Channel& channel, std::pair<double, double> range) {
  constexpr double widths = 30;  // far beyond the heavy tails of honest contact forces
  const double reach = widths * (range.second - range.first);
  const auto far = [&](Index i) {
    const double reading = channel.readings[i];
    return std::isfinite(reading) &&
           (reading < range.first - reach || reading > range.second + reach);
  };
  const auto far_starts = std::count_if(channel.episodes.begin(), channel.episodes.end(),
                                        [&](Channel::Stretch e) { return far(e.first); });
  const Index skipped = 2 * far_starts > std::ssize(channel.episodes) ? 1 : 0;

  Positions found;
  for (const Channel::Stretch episode : channel.episodes) {
    const Index before = std::ssize(found);
    for (Index i = episode.first + skipped; i < episode.end; ++i) {
      if (far(i)) found.push_back(i);
    }
    if (2 * (std::ssize(found) - before) > episode.size()) found.resize(before);
  }
  return found;
}

/// The values that occur more than once, in rising order.
inline std::vector<float> repeated(std::vector<float> values) {
  std::sort(values.begin(), values.end());
  std::vector<float> found;
  for (std::size_t i = 1; i < values.size(); ++i) {
    if (values[i] == values[i - 1] && (found.empty() || found.back() != values[i]))
      found.push_back(values[i]);
  }
  return found;
}

/// Those of the `far` readings that are faults. A real excursion lasts for some steps, and changes
/// as it goes. A fault repeats one exact value, or is a glitch of a single step in a channel whose
/// far readings mostly are.
inline Positions glitches(const Channel& channel, const Positions& far) {
  const Index count = std::ssize(far);
  const auto alone = [&](Index k) {
    return (k == 0 || far[k - 1] + 1 < far[k]) && (k + 1 == count || far[k] + 1 < far[k + 1]);
  };
  std::vector<float> values;
  Index lone = 0;
  for (Index k = 0; k < count; ++k) {
    values.push_back(channel.readings[far[k]]);
    lone += alone(k) ? 1 : 0;
  }
  const std::vector<float> codes = repeated(values);

  Positions found;
  for (Index k = 0; k < count; ++k) {
    if (std::binary_search(codes.begin(), codes.end(), values[k]) || (alone(k) && 2 * lone > count))
      found.push_back(far[k]);
  }
  return found;
}

/// For a channel with no usual range: the readings that equal one of the error `codes` of other
/// channels, and are over 30 times as large as any other reading of this one.
inline Positions coded_readings(const Channel& channel, const std::vector<float>& codes) {
  constexpr double factor = 30;
  Positions found;
  double largest = 0;
  for (Index i = 0; i < std::ssize(channel.readings); ++i) {
    const float reading = channel.readings[i];
    if (!std::isfinite(reading)) continue;
    if (std::binary_search(codes.begin(), codes.end(), reading)) {
      found.push_back(i);
    } else {
      largest = std::max(largest, double{std::abs(reading)});
    }
  }
  std::erase_if(found, [&](Index i) { return std::abs(channel.readings[i]) <= factor * largest; });
  if (2 * found.size() > channel.readings.size()) found.clear();
  return found;
}

/// The repeats of a reading that stands still for 5 steps or more, in a channel that otherwise
/// changes at nearly every step. An honest sensor also stands still at a limit or at rest, so the
/// channel's extremes, 0, and any value at which it stands more than once are left alone.
inline Positions stuck_readings(const Channel& channel) {
  constexpr Index least_repeats = 5;
  const std::vector<float>& x = channel.readings;
  std::vector<Channel::Stretch> stretches;
  std::vector<float> values;
  Index changes = 0;
  Index brief_repeats = 0;
  for (const Channel::Stretch episode : channel.episodes) {
    for (Index first = episode.first, end = first; first < episode.end; first = end, ++changes) {
      for (end = first + 1; end < episode.end && x[end] == x[first];) ++end;
      const Channel::Stretch repeats{first + 1, end};
      if (repeats.size() < least_repeats) {
        brief_repeats += repeats.size();
      } else if (2 * repeats.size() <= episode.size()) {
        stretches.push_back(repeats);
        values.push_back(x[first]);
      }
    }
  }
  if (stretches.empty() || 2 * changes < std::ssize(x) || 50 * brief_repeats > changes) return {};

  float least = values[0];
  float most = values[0];
  for (const float reading : x) {
    least = std::min(least, reading);  // which passes over NaN
    most = std::max(most, reading);
  }
  const std::vector<float> resting = repeated(values);
  Positions found;
  for (const Channel::Stretch repeats : stretches) {
    const float value = x[repeats.first];
    if (value == 0 || value == least || value == most ||
        std::binary_search(resting.begin(), resting.end(), value))
      continue;
    for (Index i = repeats.first; i < repeats.end; ++i) found.push_back(i);
  }
  return found;
}

}  // namespace rpg::detail
