#pragma once

#include <cstdint>
#include <rpg/core/limits.hpp>
#include <rpg/core/options.hpp>
#include <rpg/core/types.hpp>

namespace rpg {

/// The size of a batch, and how it is played.
struct CollectorOptions {
  Index batch_steps = 4000;
  Index max_episode_steps = 10'000;
  std::uint64_t seed = 0;
  Index threads = 0;
  bool continuing = false;
  Index stretch_steps = 200;
  double noise_correlation = 0;

  template <class Visit>
  void declare(const detail::OptionTable<Visit>& option) {
    option("batch_steps", batch_steps, detail::limits::steps,
           "A batch is the fewest whole episodes that have this many steps.");
    option("max_episode_steps", max_episode_steps, detail::limits::steps,
           "An episode that lasts this long is truncated.");
    option("continuing", continuing,
           "Whether an episode may outlast its batch, and go on in the next. The environment is "
           "then reset only when it ends an episode itself, and max_episode_steps does not apply.");
    option("stretch_steps", stretch_steps, detail::limits::steps,
           "An episode that outlasts its batch is recorded in stretches of about this many steps, "
           "which the defence compares as it would episodes.");
    option("noise_correlation", noise_correlation, {'[', 0, 1, ')'},
           "The correlation of the exploration noise from one step to the next. With 0.95 a push "
           "lasts about 20 steps, which finds goals that independent noise never reaches.");
    option.seed(seed);
    option.threads(threads);
  }

  void validate() const { detail::check_ranges(*this); }
};

}  // namespace rpg
