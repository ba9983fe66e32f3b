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
using AnyActions = std::variant<std::monostate, Box, MultiDiscrete>;

/// What a step's reward is predicted from: s′, s′ − s, and the action as the environment took it,
/// which is clipped to a Box or spelt as one flag for each discrete choice. It is a view: the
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
    } else if (const auto* choices = std::get_if<MultiDiscrete>(&actions)) {
      require_size("an action", action_size_, choices->parts());
      for (Index part = 0; choices->size() <= most_flags && part < choices->parts(); ++part) {
        for (Index choice = 0; choice < choices->counts()[part]; ++choice)
          flags_.push_back({part, static_cast<float>(choice)});
      }
    }
    for (const Episode& episode : episodes) {
      for (Index t = 0; t < episode.steps(); ++t)
        steps_.push_back({&episode.observations(0, t), episode.actions.data() + t * action_size_});
    }
  }

  Index size() const {
    return 2 * readings_ + (flags_.empty() ? action_size_ : std::ssize(flags_));
  }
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
      const float value = flags_.empty()
                              ? std::clamp(action[i], low_[i], high_[i])
                              : static_cast<float>(action[flags_[i].part] == flags_[i].choice);
      features[2 * readings_ + i] = std::isfinite(value) ? value : 0;
    }
  }

 private:
  /// With more choices than this, the choices' numbers stand in for the flags.
  static constexpr Index most_flags = 256;

  struct Flag {
    Index part;
    float choice;
  };

  struct Place {
    const float* state;  ///< The next state follows it.
    const float* action;
  };

  Index readings_;
  Index action_size_;
  std::vector<Flag> flags_;
  Vector low_;
  Vector high_;
  std::vector<Place> steps_;
};

}  // namespace rpg::detail
