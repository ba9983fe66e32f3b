#pragma once

#include <rpg/sampling/batch_attack.hpp>

namespace rpg::detail {

RPG_INLINE bool adopt_forgery(Episode forged, EpisodeRecord& record) {
  const Episode& real = record.episode;
  const Index steps = real.steps();
  require_size("the attack's rewards", forged.steps(), steps);
  require_size("the attack's observations", forged.observations.cols(), steps + 1);
  require_size("the attack's observation", forged.observations.rows(), real.observations.rows());
  const auto same_observation = [&](Index t) {
    for (Index j = 0; j < real.observations.rows(); ++j) {
      if (!unchanged(double{forged.observations(j, t)}, double{real.observations(j, t)}))
        return false;
    }
    return true;
  };

  bool changed = false;
  for (Index t = 0; t < steps; ++t) {
    if (unchanged(forged.rewards[t], real.rewards[t]) && same_observation(t + 1) &&
        (t > 0 || same_observation(0)) && (t + 1 < steps || forged.terminated == real.terminated))
      continue;
    record.corrupted[t] = 1;
    changed = true;
  }
  forged.actions = real.actions;  // They are the learner's own, and no attack may change them.
  forged.masks = real.masks;
  if (changed) record.episode = std::move(forged);
  return changed;
}

}  // namespace rpg::detail
