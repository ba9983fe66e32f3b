#pragma once

#include <rpg/observer/health.hpp>
#include <vector>

namespace sensors {

/// How well a controller's health names the sensors that are false.
struct Naming {
  double false_readings = 0;
  double named = 0;  ///< Of those, how many were not believed.
  double sound_readings = 0;
  double false_alarms = 0;    ///< Of those, how many were not believed.
  double named_failures = 0;  ///< The stretches of false readings in which the sensor was named.
  double delays = 0;          ///< The sum of their steps until then.

  /// For each sensor, the steps for which it has been false unnoticed, or −1 once it is named.
  std::vector<rpg::Index> unnoticed{};

  void begin_episode(rpg::Index sensors) { unnoticed.assign(sensors, 0); }

  void add(const rpg::Health& health, const Eigen::VectorXd& reading,
           const Eigen::VectorXd& truth) {
    for (rpg::Index j = 0; j < truth.size(); ++j) {
      const bool is_named = !health.sensors[j].believed();
      if (reading[j] == truth[j]) {
        ++sound_readings;
        false_alarms += is_named ? 1 : 0;
        unnoticed[j] = 0;
        continue;
      }
      ++false_readings;
      named += is_named ? 1 : 0;
      if (unnoticed[j] < 0) continue;
      if (is_named) {
        ++named_failures;
        delays += static_cast<double>(unnoticed[j]);
      }
      unnoticed[j] = is_named ? -1 : unnoticed[j] + 1;
    }
  }
};

}  // namespace sensors
