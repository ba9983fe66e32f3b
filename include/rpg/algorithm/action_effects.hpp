#pragma once

#include <optional>
#include <rpg/core/batch.hpp>
#include <rpg/core/spaces.hpp>
#include <rpg/core/types.hpp>
#include <utility>
#include <vector>

// Two signs that a policy explores on the wrong scale. Both read the actions clipped to their box,
// and leave out the steps that are not finite.

namespace rpg::detail {

/// Whether c − Σ wᵢ aᵢ², with no wᵢ much below 0, explains 99% of the rewards' variance. The best
/// that those data show is then to do nothing.
bool reward_is_cost_of_effort(const Batch& batch, const Box& actions);

/// Finds an action whose effect stops growing within the middle tenth of its range.
///
/// An action u in [−1, 1] is split into an inner part, clip(u, ±0.1), and the outer rest. The
/// change of each reading is regressed on the two. The actions must not depend on the observations,
/// as a new policy's do not.
class Saturation {
 public:
  explicit Saturation(Box actions) : actions_{std::move(actions)} {}

  /// Whether it has the steps that it needs. It then takes no more.
  bool is_ready() const { return std::ssize(steps_) >= sample_size; }
  void add(const Batch& batch);

  /// The first action whose inner part clearly moves a reading, while its outer part moves none.
  std::optional<Index> saturated_action() const;

 private:
  static constexpr Index sample_size = 1000;

  struct Step {
    Eigen::VectorXd action;
    Eigen::VectorXd change;
  };

  Box actions_;
  std::vector<Step> steps_;
};

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/algorithm/action_effects.ipp>
#endif
