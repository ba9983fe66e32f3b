#pragma once

#include <concepts>
#include <rpg/algorithm/progress.hpp>
#include <rpg/algorithm/report.hpp>
#include <rpg/core/batch.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/sampling/collector.hpp>
#include <type_traits>
#include <utility>

namespace rpg {

/// Where `train` starts and ends.
struct TrainOptions {
  Index steps = 1'000'000;  ///< Training ends with the batch that reaches this many.
  Progress from{};          ///< To carry on an earlier run: where it stood. Its steps count.
};

/// Whatever learns from batches, and has a policy to gather the next one.
template <class A>
concept Agent = requires(A agent, const Batch& batch) {
  agent.policy();
  { agent.update(batch) } -> std::same_as<Report>;
};

namespace detail {

template <class A>
using PolicyOf = std::remove_cvref_t<decltype(std::declval<A&>().policy())>;

/// What plays for an agent: its Controller if it has one, and otherwise its policy.
template <Agent A>
decltype(auto) actor_of(A& agent) {
  if constexpr (requires { requires is_controller<decltype(agent.controller())>; }) {
    return agent.controller();
  } else {
    return agent.policy();
  }
}

template <class A>
using ActorOf = std::remove_cvref_t<decltype(actor_of(std::declval<A&>()))>;

/// Tells the library's collectors how many steps the training has left.
template <class C, class P>
Rollout collect(C& collector, const P& policy, [[maybe_unused]] Index steps_left) {
  if constexpr (requires {
                  collector.is_paused();
                  collector.collect(policy, steps_left);
                }) {
    return collector.collect(policy, steps_left);
  } else {
    return collector.collect(policy);
  }
}

}  // namespace detail

/// Collects and updates in turn, calling `callback` after each update. Returns the last Progress.
template <Agent A, RolloutSource<detail::ActorOf<A>> C,
          ProgressCallback Callback = detail::IgnoreProgress>
Progress train(A& agent, C& collector, const TrainOptions& options = {}, Callback&& callback = {}) {
  detail::require_in("steps", options.steps, detail::at_least_one);
  detail::Monitor monitor{callback, options.from, detail::Watchdog::of(agent.policy())};
  while (monitor.running() && monitor.progress().steps < options.steps) {
    const Index left = options.steps - monitor.progress().steps;
    monitor.iterate([&] { return detail::collect(collector, detail::actor_of(agent), left); },
                    [&](const Batch& batch) { return agent.update(batch); });
  }
  return monitor.progress();
}

}  // namespace rpg
