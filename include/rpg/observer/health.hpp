#pragma once

#include <cstdint>
#include <rpg/core/types.hpp>
#include <string_view>
#include <vector>

namespace rpg {

/// Whether a sensor is believed, and why not.
enum class SensorState : std::uint8_t {
  sound,    ///< Its reading passes through unchanged.
  missing,  ///< It reads NaN.
  stuck,    ///< It repeats its last reading exactly, which it seldom did in training.
  zeroed,   ///< It reads exactly 0, which it seldom did in training.
  outlier,  ///< Its reading contradicts the model and the other sensors.
  offset,   ///< It follows the plant, but reads too high or too low.
  noisy,    ///< The sensors are all noisy, so their readings are weighed against the model.
};

/// The enumerator's name.
constexpr std::string_view to_string(SensorState state) {
  switch (state) {
    case SensorState::sound: return "sound";
    case SensorState::missing: return "missing";
    case SensorState::stuck: return "stuck";
    case SensorState::zeroed: return "zeroed";
    case SensorState::outlier: return "outlier";
    case SensorState::offset: return "offset";
    case SensorState::noisy: return "noisy";
  }
  return "unknown";
}

/// What an observer makes of one sensor.
struct SensorHealth {
  SensorState state = SensorState::sound;
  /// The step since which it has been believed, or has not been. The first after `reset` is 0.
  Index since = 0;
  double error = 0;        ///< Its reading less the estimate, or NaN if it is missing.
  double uncertainty = 0;  ///< The standard deviation of the estimate. It is 0 for a sound sensor.

  bool believed() const { return state == SensorState::sound; }
};

/// What an observer makes of all sensors, after their latest reading.
struct Health {
  std::vector<SensorHealth> sensors;
  /// Whether too little is left to act on. The program should then fall back to something safe.
  bool blind = false;
};

namespace detail {

/// Gives a sensor its state at a step.
inline void set_state(SensorHealth& sensor, SensorState state, Index step) {
  if (step == 0 || sensor.believed() != (state == SensorState::sound)) sensor.since = step;
  sensor.state = state;
}

}  // namespace detail

}  // namespace rpg
