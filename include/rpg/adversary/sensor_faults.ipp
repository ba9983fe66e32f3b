#pragma once

#include <cmath>
#include <rpg/adversary/sensor_faults.hpp>

namespace rpg::faults {

RPG_INLINE void Jitter::inject_fault(Transition<>& step, Rng& rng) {
  seen.add(step.next_state);
  if (rng.uniform() >= rate) return;
  for (Index j = 0; j < step.next_state.size(); ++j) {
    if (std::isfinite(step.next_state[j]))
      step.next_state[j] += rng.uniform(-scale, scale) * seen.of(j, deviations);
  }
}

RPG_INLINE void Spikes::inject_fault(Transition<>& step, Rng& rng) {
  seen.add(step.next_state);
  for (Index j = 0; j < step.next_state.size(); ++j) {
    if (rng.uniform() >= rate) continue;
    const double sign = rng.uniform() < 0.5 ? -1 : 1;
    step.next_state[j] += sign * rng.uniform(low, high) * seen.of(j, deviations);
  }
}

RPG_INLINE void SensorNoise::inject_fault(Transition<>& step, Rng& rng) {
  seen.add(step.next_state);
  for (Index j = 0; j < step.next_state.size(); ++j)
    step.next_state[j] += scale * rng.normal() * seen.of(j, deviations);
}

}  // namespace rpg::faults
