#pragma once

#include <rpg/core/batch.hpp>
#include <rpg/core/errors.hpp>

namespace rpg {

/// Saves the budget, and then multiplies the recorded observations by δ in every episode of a
/// stretch of the run, for as long as the budget lasts. The policy acted on the true ones.
struct Outage {
  Index start = 0;        ///< The step of the run from which on episodes are struck.
  Index length = 50'000;  ///< The number of steps that it lasts.
  double delta = 100;

  void validate() const {
    detail::require_in("start", start, detail::non_negative);
    detail::require_in("length", length, detail::non_negative);
    detail::require_in("delta", delta, detail::non_negative);
  }

  void corrupt_record(Episode& episode, Index earlier_steps) const {
    if (earlier_steps >= start && earlier_steps - start < length)
      episode.observations *= static_cast<float>(delta);
  }
};

}  // namespace rpg
