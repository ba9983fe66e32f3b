#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/core/types.hpp>
#include <rpg/repair/channel.hpp>
#include <vector>

// A reading that stands still may come from a stuck sensor, or from a plant that has paused.

namespace rpg::detail {

/// The repeats of one reading, which lies just before `first`.
struct Standstill : Channel::Stretch {
  bool is_released = false;  ///< Whether its episode has a sound reading at `end`.
  double last_change = 0;    ///< The size of the step to that reading, or NaN if it is not known.
};

using Standstills = std::vector<Standstill>;

/// The variogram: the mean square of the change over `lag` steps, from readings that have just
/// changed to readings that differ from them.
inline double mean_squared_change(const Channel& channel, Index lag) {
  const std::vector<float>& x = channel.readings;
  double sum = 0;
  double count = 0;
  for (const Channel::Stretch episode : channel.episodes) {
    for (Index i = episode.first + 1; i + lag < episode.end; ++i) {
      const double change = double{x[i + lag]} - x[i];
      if (x[i] == x[i - 1] || change == 0 || !std::isfinite(change)) continue;
      sum += change * change;
      count += 1;
    }
  }
  return count > 0 ? sum / count : 0;
}

/// Where a channel that otherwise changes at nearly every step repeats a reading 5 times or more,
/// with any gaps among them. A sensor sticks at an arbitrary value and moment. So these are limits
/// or places of rest, and are left out: 0, the channel's extremes, any value at which it stands
/// twice, and any to which it has crept by under a hundredth of its RMS step.
inline Standstills find_standstills(const Channel& channel) {
  constexpr Index least_repeats = 5;
  const std::vector<float>& x = channel.readings;
  Standstills found;
  Positions starts;
  Index changes = 0;
  Index brief_repeats = 0;
  for (const Channel::Stretch episode : channel.episodes) {
    for (Index first = episode.first, end = first; first < episode.end; first = end, ++changes) {
      end = first + 1;
      Index repeats = 0;
      for (Index i = end; i < episode.end && !std::isnan(x[first]); ++i) {
        if (std::isnan(x[i])) continue;
        if (x[i] != x[first]) break;
        end = i + 1;
        ++repeats;
      }
      if (repeats < least_repeats) {
        brief_repeats += repeats;
      } else if (2 * repeats <= episode.size()) {
        const double before = first > episode.first ? x[first - 1] : NAN;
        found.push_back({{first + 1, end},
                         end < episode.end && !std::isnan(x[end]),
                         std::abs(x[first] - before)});
        starts.push_back(first);
      }
    }
  }
  if (found.empty() || 2 * changes < std::ssize(x) || 50 * brief_repeats > changes) return {};

  float least = x[starts[0]];
  float most = least;
  for (const float reading : x) {
    least = std::min(least, reading);  // which passes over NaN
    most = std::max(most, reading);
  }
  const std::vector<float> rests = repeated_values(channel, starts);
  const double creep = 0.01 * std::sqrt(mean_squared_change(channel, 1));
  std::erase_if(found, [&](const Standstill& standstill) {
    const float value = x[standstill.first - 1];
    return value == 0 || value == least || value == most || standstill.last_change < creep ||
           std::binary_search(rests.begin(), rests.end(), value);
  });
  return found;
}

/// A plant that has paused goes on from where it stood, but a stuck sensor jumps to where the plant
/// has gone meanwhile. This is Wald's sequential test between the two, for one channel.
struct StandstillTest {
  /// Takes in a batch's standstills, and returns those of their readings that are stuck.
  Positions stuck_readings(const Channel& channel, const Standstills& standstills) {
    constexpr double decided = 3;  // odds of 20 to 1
    constexpr double most = 20;    // so that a sensor which breaks later is still found
    const std::vector<float>& x = channel.readings;
    const double brief = mean_squared_change(channel, 1);
    const double lasting =
        mean_squared_change(channel, standstills[standstills.size() / 2].size() + 1);
    for (const Standstill& standstill : standstills) {
      if (!standstill.is_released || !(lasting > brief && brief > 0)) continue;
      const double jump = double{x[standstill.end]} - x[standstill.first - 1];
      log_odds_of_pause +=
          (std::log(lasting / brief) - jump * jump * (1 / brief - 1 / lasting)) / 2;
    }
    log_odds_of_pause = std::clamp(log_odds_of_pause, -most, most);

    // A reading with no memory gives no evidence, but it has no reason to stand still either.
    Positions found;
    for (const Standstill& standstill : standstills) {
      if (log_odds_of_pause >= (standstill.is_released ? decided : -decided)) continue;
      for (Index i = standstill.first; i < standstill.end; ++i) {
        if (!std::isnan(x[i])) found.push_back(i);
      }
    }
    return found;
  }

  double log_odds_of_pause = 0;
};

}  // namespace rpg::detail
