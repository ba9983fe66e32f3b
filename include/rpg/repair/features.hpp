#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/core/batch.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/spaces.hpp>
#include <rpg/core/types.hpp>
#include <span>
#include <variant>
#include <vector>

namespace rpg::detail {

/// The actions of a task, if they are known.
using AnyActions = std::variant<std::monostate, Box, Discrete>;

/// What a step's reward is predicted from: s′, s′ − s, and the action as the environment took it,
/// which is clipped to a Box or spelt as one flag for each Discrete choice. It is a view: the
/// arguments must outlive it.
class RewardFeatures {
 public:
  RewardFeatures(std::span<const Episode> episodes, const AnyActions& actions)
      : readings_{episodes.front().observations.rows()},
        action_size_{episodes.front().actions.rows()} {
    low_ = -(high_ = Vector::Constant(action_size_, HUGE_VALF));
    if (const Box* box = std::get_if<Box>(&actions)) {
      require_size("an action", action_size_, box->size());
      low_ = box->low().cast<float>();
      high_ = box->high().cast<float>();
    } else if (const Discrete* choices = std::get_if<Discrete>(&actions)) {
      require_size("an action", action_size_, 1);
      if (choices->size() <= most_flags) flags_ = choices->size();
    }
    for (const Episode& episode : episodes) {
      for (Index t = 0; t < episode.steps(); ++t)
        steps_.push_back({&episode.observations(0, t), episode.actions.data() + t * action_size_});
    }
  }

  Index size() const { return 2 * readings_ + (flags_ > 0 ? flags_ : action_size_); }
  /// How many of the features, the last ones, stand for the action.
  Index actions() const { return size() - 2 * readings_; }
  Index steps() const { return std::ssize(steps_); }

  /// Writes one step's features. They are finite if the readings are: a wild action reads as 0.
  void write(Index step, Eigen::Ref<Vector> features) const {
    const auto state = Vector::Map(steps_[step].state, readings_);
    const auto next_state = Vector::Map(steps_[step].state + readings_, readings_);
    const float* action = steps_[step].action;
    features.head(readings_) = next_state;
    features.segment(readings_, readings_) = 0.5F * next_state - 0.5F * state;  // cannot overflow
    for (Index i = 0; i < actions(); ++i) {
      const float value = flags_ > 0 ? static_cast<float>(action[0] == static_cast<float>(i))
                                     : std::clamp(action[i], low_[i], high_[i]);
      features[2 * readings_ + i] = std::isfinite(value) ? value : 0;
    }
  }

 private:
  /// With more choices than this, the choice's number stands in for the flags.
  static constexpr Index most_flags = 256;

  struct Place {
    const float* state;  ///< The next state follows it.
    const float* action;
  };

  Index readings_;
  Index action_size_;
  Index flags_ = 0;
  Vector low_;
  Vector high_;
  std::vector<Place> steps_;
};

}  // namespace rpg::detail
