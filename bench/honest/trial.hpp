#pragma once

#include <cstdint>
#include <string>

#include "honest/task.hpp"

namespace honest {

/// Which learner trains on a task. Its other options are the library's defaults, except that SAC
/// has layers of 32 units and a discount of 0.9.
struct Learner {
  std::string algo = "trpo";
  /// One of guard, trust (the guard with trust_rewards), observer (with an observer) and none.
  std::string defence = "guard";
  std::uint64_t seed = 1;
};

/// How one training run went. A return is the expected one, with the policy's exploration noise.
struct Trial {
  double first_return = 0;
  double last_return = 0;
  double cut = 0;         ///< The share of the weight that the filter removed.
  double mended = 0;      ///< The share of the steps that repair changed.
  Index refused = 0;      ///< The number of batches of which nothing was kept.
  std::string warning{};  ///< The defence's warning, if it gave one.

  double improvement() const { return last_return - first_return; }
};

Trial run_trial(const Task& task, const Learner& learner);

}  // namespace honest
