#pragma once

#include <algorithm>
#include <rpg/algorithm/observed.hpp>
#include <vector>

namespace rpg::detail {

RPG_INLINE void report_on_sensors(Report& report, Index sensors, const Batch* estimated) {
  // A history only repeats the sensors' readings.
  const auto is_in_history = [&](const auto& found) { return found.channel >= sensors; };
  std::erase_if(report.repairs.findings, is_in_history);
  std::erase_if(report.repairs.error_codes, is_in_history);
  if (estimated == nullptr) return;

  report.replaced_readings.assign(sensors, 0);
  for (const Episode& episode : *estimated) {
    for (Index t = 1; t <= episode.steps(); ++t) {
      for (Index j = 0; j < sensors; ++j)
        report.replaced_readings[j] += episode.observations(j, t) != episode.readings(j, t) ? 1 : 0;
    }
  }
  // Until the observer has learnt, it holds the last value of a missing reading.
  std::erase_if(report.repairs.findings, [&](const Finding& found) {
    return found.anomaly == Anomaly::stuck && report.replaced_readings[found.channel] > 0;
  });
}

RPG_INLINE bool is_estimated(const Batch& batch) {
  return std::all_of(batch.begin(), batch.end(),
                     [](const Episode& episode) { return episode.readings.size() > 0; });
}

}  // namespace rpg::detail
