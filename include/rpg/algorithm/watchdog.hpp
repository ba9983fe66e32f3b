#pragma once

#include <concepts>
#include <limits>
#include <optional>
#include <rpg/algorithm/action_effects.hpp>
#include <rpg/algorithm/report.hpp>
#include <rpg/core/batch.hpp>
#include <rpg/core/spaces.hpp>
#include <string>
#include <type_traits>
#include <vector>

namespace rpg::detail {

/// Notices when training has not worked for several batches in a row, and names the likely cause.
/// One cause always has the same words, so that a program can print each once.
class Watchdog {
 public:
  /// It also watches the actions if the policy has a Box of them.
  template <class P>
  static Watchdog of(const P& policy) {
    Watchdog watchdog;
    if constexpr (requires {
                    { policy.action_space() } -> std::convertible_to<Box>;
                  }) {
      watchdog.actions_ = policy.action_space();
      watchdog.batches_on_bound_.resize(watchdog.actions_->size());
      if constexpr (requires { policy.ignores_observations(); }) {
        if (policy.ignores_observations()) watchdog.saturation_.emplace(*watchdog.actions_);
      }
    }
    return watchdog;
  }

  /// The warning after one more batch, or an empty text.
  template <class AnyBatch>
  std::string observe(const AnyBatch& batch, const Report& report) {
    const bool works = report.outcome == Outcome::stepped || report.outcome == Outcome::stored;
    batches_without_step_ = works ? 0 : batches_without_step_ + 1;
    std::string advice;
    if constexpr (std::same_as<AnyBatch, Batch>) {
      if (actions_ && batch.action_size() == actions_->size()) {
        count_actions_on_bounds(batch);
        advice = advice_on_exploration(batch);
      }
    }

    if (batches_without_step_ >= patience) return "Batch after batch " + cause_of(report);
    for (std::size_t i = 0; i < batches_on_bound_.size(); ++i) {
      if (batches_on_bound_[i] < patience) continue;
      return "Action " + std::to_string(i) +
             " is nearly always on a bound. Unless the best action lies there, the noise (log_std) "
             "is too large for its range, or the range is too narrow for the task.";
    }
    return advice;
  }

 private:
  static constexpr Index patience = 5;  // batches
  static constexpr double nearly_all = 0.95;

  static std::string cause_of(const Report& report);
  void count_actions_on_bounds(const Batch& batch);
  void count_idle_batches(const Batch& batch);
  std::string advice_on_exploration(const Batch& batch);

  std::optional<Box> actions_;
  std::vector<Index> batches_on_bound_;
  Index batches_without_step_ = 0;
  std::optional<Saturation> saturation_;  // It is dropped once it has been asked.
  Index batches_ = 0;
  Index idle_batches_ = 0;  // It stops counting once a warning has been given.
  double best_reward_ = std::numeric_limits<double>::lowest();
};

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/algorithm/watchdog.ipp>
#endif
