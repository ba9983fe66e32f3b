#pragma once

#include <cmath>
#include <rpg/adversary/sensor_faults.hpp>

namespace rpg::faults {

RPG_INLINE void Jitter::inject_fault(Transition<>& step, Rng& rng) {
  const Index size = step.next_state.size();
  if (seen.count.size() != size) seen.count = seen.mean = seen.squares = Eigen::ArrayXd::Zero(size);
  const bool strikes = rng.uniform() < rate;
  for (Index j = 0; j < size; ++j) {
    double& reading = step.next_state[j];
    if (!std::isfinite(reading)) continue;
    const double offset = reading - seen.mean[j];
    seen.mean[j] += offset / ++seen.count[j];
    seen.squares[j] += offset * (reading - seen.mean[j]);
    if (strikes) reading += rng.uniform(-scale, scale) * std::sqrt(seen.squares[j] / seen.count[j]);
  }
}

}  // namespace rpg::faults
