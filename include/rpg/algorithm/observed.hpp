#pragma once

#include <concepts>
#include <optional>
#include <rpg/algorithm/report.hpp>
#include <rpg/algorithm/train.hpp>
#include <rpg/core/archive.hpp>
#include <rpg/core/batch.hpp>
#include <rpg/observer/controller.hpp>
#include <rpg/observer/history.hpp>
#include <rpg/observer/observer.hpp>
#include <rpg/policy/squashed_gaussian.hpp>
#include <utility>

namespace rpg {
namespace detail {

/// Restates a learner's report for the sensors, whatever history its policy has. `estimated` is
/// null if there is no observer.
void report_on_sensors(Report& report, Index sensors, const Batch* estimated);

/// Whether an observer has already given all of a batch's observations.
bool is_estimated(const Batch& batch);

/// The options of the observer that goes with a policy. SAC takes far fewer steps than the other
/// learners, and spends far longer on each, and so does its observer.
template <NeuralPolicy P>
ObserverOptions observer_options_for(const P& policy) {
  ObserverOptions options{.history = policy.history()};
  if (std::same_as<P, SquashedGaussianPolicy>) options.passes = 40;
  return options;
}

}  // namespace detail

/// Asks for a history alone, as in Observed{learner, no_observer}.
inline constexpr std::nullopt_t no_observer = std::nullopt;

/// A learner that acts and learns through an Observer, as in Observed{Trpo{policy}}. The observer
/// learns from the same batches, with the weights of the learner's filter.
template <Agent Learner>
requires NeuralPolicy<detail::PolicyOf<Learner>>
class Observed {
  using P = detail::PolicyOf<Learner>;

 public:
  explicit Observed(Learner learner)
      : Observed{std::move(learner), detail::observer_options_for(learner.policy())} {}

  /// With `no_observer` the controller only keeps the policy's history.
  Observed(Learner&& learner, const std::optional<ObserverOptions>& options)
      : learner_{std::move(learner)} {
    if (options) observer_.emplace(Box{policy().reading_size()}, policy().action_space(), *options);
  }
  Observed(const Learner& learner, const std::optional<ObserverOptions>& options)
      : Observed{Learner{learner}, options} {}

  /// What to ship, and what `train` plays.
  Controller<P> controller() const {
    return observer_ ? Controller<P>{policy(), *observer_} : Controller<P>{policy()};
  }

  const P& policy() const { return learner_.policy(); }
  const Learner& learner() const { return learner_; }
  Learner& learner() { return learner_; }

  /// Learns from a batch that `controller()` gathered. Any further arguments go to the learner.
  template <class... More>
  Report update(const Batch& batch, const More&... more) {
    return learn(batch, [&](const Batch& inputs) { return learner_.update(inputs, more...); });
  }

  /// As Sac::remember. The observer learns from the batch too.
  Report remember(const Batch& batch) {
    return learn(batch, [&](const Batch& inputs) { return learner_.remember(inputs); });
  }

  /// As Sac::start_from. The observer learns from the log first.
  template <class... More>
  Outcome start_from(const Batch& log, const More&... more) {
    if (observer_) observer_->learn(log);
    return learner_.start_from(prepare(log).inputs(), more...);
  }

  /// As the learner's `examine`, for the attacks that ask what it makes of a batch.
  template <class Read>
  auto examine(const Batch& batch, const Read& read) {
    const Prepared prepared = prepare(batch);
    return learner_.examine(prepared.inputs(), read);
  }

  void serialize(Archive& archive) {
    learner_.serialize(archive);
    if (observer_) {
      observer_->serialize(archive);
    } else if (archive.restoring() && archive.has("observer")) {
      detail::refuse("it has an observer, and this learner has none");
    }
  }

 private:
  /// A batch on its way to the learner. It is copied only where it must change.
  struct Prepared {
    const Batch& given;
    std::optional<Batch> through_observer{};
    std::optional<Batch> with_history{};

    const Batch& estimated() const { return through_observer ? *through_observer : given; }
    const Batch& inputs() const { return with_history ? *with_history : estimated(); }
  };

  Prepared prepare(const Batch& batch) const {
    detail::require_size("an observation", batch.observation_size(), policy().reading_size());
    Prepared prepared{batch};
    if (observer_ && !detail::is_estimated(batch))
      prepared.through_observer = observer_->estimate(batch);
    if (policy().history() > 0) {
      prepared.with_history =
          detail::with_history(prepared.estimated(),
                               detail::ActionFeatures{policy().action_space()}, policy().history());
    }
    return prepared;
  }

  template <class Update>
  Report learn(const Batch& batch, const Update& update) {
    const Prepared prepared = prepare(batch);
    Report report = update(prepared.inputs());
    detail::report_on_sensors(report, batch.observation_size(),
                              observer_ ? &prepared.estimated() : nullptr);
    if (observer_) observer_->learn(prepared.estimated(), report.weights);
    return report;
  }

  Learner learner_;
  std::optional<Observer> observer_;
};

template <class Learner>
Observed(Learner, const std::optional<ObserverOptions>&) -> Observed<Learner>;

/// Fits an observer to a policy that is already trained, and leaves the policy as it is. The policy
/// plays `steps` steps with its exploration noise, and through the observer as that learns.
template <NeuralPolicy P, RolloutSource<Controller<P>> C>
Controller<P> fit_controller(const P& policy, C& collector, Index steps = 100'000) {
  detail::require_in("steps", steps, detail::at_least_one);
  Observer observer{Box{policy.reading_size()},
                    policy.action_space(),
                    {.history = policy.history(), .passes = 40}};
  for (Index played = 0; played < steps;) {
    const Batch batch = collector.collect(Controller<P>{policy, observer}).batch;
    observer.learn(batch);
    played += batch.steps();
  }
  return {policy, observer};
}

}  // namespace rpg

#ifndef RPG_COMPILED
#include <rpg/algorithm/observed.ipp>
#endif
