#pragma once

#include <concepts>
#include <functional>
#include <rpg/core/batch.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/thread_pool.hpp>
#include <rpg/filter/defence.hpp>
#include <rpg/filter/episode_guard.hpp>
#include <rpg/filter/filter.hpp>
#include <rpg/observer/controller.hpp>
#include <rpg/offline/defended_log.hpp>
#include <rpg/offline/options.hpp>
#include <rpg/offline/report.hpp>
#include <rpg/policy/squashed_gaussian.hpp>
#include <utility>

namespace rpg {

/// What `learn_offline` makes of a log.
struct OfflineResult {
  /// It acts by `act`. By `sample` it adds about as much noise as the logged actions had.
  SquashedGaussianPolicy policy;
  Batch log;  ///< As it was mended. Give it to Sac::start_from, to go on learning on the plant.
  Vector weights;  ///< The filter's weight for each step of that.
  OfflineReport report;

  /// The policy behind an observer, which learns the plant from the log. That takes some seconds.
  Controller<SquashedGaussianPolicy> controller() const;
};

/// It is told the share of the gradient steps that are done, and ends the learning early if it
/// returns false.
using OfflineCallback = std::function<bool(double)>;

namespace detail {
void require_fit(const Batch& log, const OfflineOptions& options);
OfflineResult learn_from(DefendedLog defended, double believed_miss, const OfflineOptions& options,
                         ThreadPool& pool, const OfflineCallback& go_on);
}  // namespace detail

/// Learns a policy for continuous actions from a log alone. It mends the log, clones the controller
/// that made it, and improves on that only as far as the logged actions vary. A filter that asks
/// for no repair, such as NoFilter, leaves the log as it is. docs/offline.md has the method.
template <ReplayFilter F>
OfflineResult learn_offline(const Batch& log, F filter, const OfflineOptions& options = {},
                            const OfflineCallback& go_on = {}) {
  detail::require_fit(log, options);
  detail::ThreadPool pool{options.threads};
  detail::DefendedLog defended{log, detail::repair_options_of(filter).has_value(), options.seed,
                               pool};
  detail::Defence<F> defence{std::move(filter),
                             options.actions ? *options.actions : defended.range_of_actions(),
                             options.seed};
  defended.pass_through(defence);
  double believed_miss = 0;
  if constexpr (std::same_as<F, EpisodeGuard>)
    believed_miss = detail::believed_miss(defence.filter());
  return detail::learn_from(std::move(defended), believed_miss, options, pool, go_on);
}

/// The same with the default filter.
OfflineResult learn_offline(const Batch& log, const OfflineOptions& options = {},
                            const OfflineCallback& go_on = {});

}  // namespace rpg

#ifndef RPG_COMPILED
#include <rpg/offline/learn.ipp>
#endif
