#pragma once

#include <nanobind/nanobind.h>

#include <chrono>
#include <exception>
#include <functional>
#include <memory>
#include <rpg/algorithm/train.hpp>
#include <rpg/io/checkpoint.hpp>
#include <string>
#include <utility>
#include <variant>

#include "python/binding/collector.hpp"
#include "python/binding/controller.hpp"
#include "python/binding/options.hpp"
#include "python/binding/policy.hpp"
#include "setup/agents.hpp"
#include "setup/attacks.hpp"
#include "setup/cut_summary.hpp"
#include "setup/make_agent.hpp"
#include "setup/observer_summary.hpp"

// rpg_setup holds these two.
extern template std::unique_ptr<setup::AnyAgent<rpg::GaussianPolicy>> setup::make_agent(
    const rpg::GaussianPolicy&, const setup::Settings&);
extern template std::unique_ptr<setup::AnyAgent<rpg::SquashedGaussianPolicy>> setup::make_agent(
    const rpg::SquashedGaussianPolicy&, const setup::Settings&);

namespace python {

/// What repair has found in all batches so far.
struct Findings : rpg::RepairReport {
  void serialize(rpg::Archive& archive) {
    rpg::Index count = std::ssize(findings);
    archive.count("findings.count", count, 1 << 20);
    findings.resize(count);
    for (rpg::Index i = 0; i < count; ++i) {
      rpg::Archive entry = archive.section("findings." + std::to_string(i));
      std::int64_t channel = findings[i].channel;
      auto anomaly = static_cast<rpg::Index>(findings[i].anomaly);
      entry("channel", channel);
      entry.count("anomaly", anomaly, static_cast<rpg::Index>(rpg::Anomaly::luck_or_attack));
      entry.count("steps", findings[i].steps);
      findings[i] = {channel, static_cast<rpg::Anomaly>(anomaly), findings[i].steps};
    }
  }
};

/// An agent with its collector, whatever their types.
class Learner {
 public:
  using Callback = std::function<bool(const rpg::Progress&)>;

  explicit Learner(const Policy& first) : policy{first}, controller{Controller::of(first)} {}
  virtual ~Learner() = default;

  /// Trains until `progress.steps` reaches `steps`, or the callback returns false.
  virtual void learn(nb::handle adapter, rpg::Index steps, const Callback& callback) = 0;
  virtual void start_from(const rpg::Batch& log) = 0;
  virtual rpg::io::Checkpoint checkpoint() const = 0;
  /// Another adversary cannot go on with the saved budget, and so starts afresh.
  virtual void restore(const rpg::io::Checkpoint& checkpoint, bool has_same_adversary) = 0;

  /// As those of rpg::Collector.
  virtual bool is_paused() const = 0;
  virtual void restart() = 0;

  // These change only under the interpreter's lock, so any Python thread may use them at any time.
  Policy policy;
  Controller controller;
  rpg::Progress progress;
  Findings findings;
  setup::CutSummary cuts;
  setup::ObserverSummary replaced;
};

/// An Agent that lets go of the interpreter's lock while it updates. SAC's updates are long, so
/// they stop early if a signal's handler throws, as that of Ctrl-C does.
template <class P>
struct Unlocking {
  setup::AnyAgent<P>& agent;
  std::exception_ptr interruption{};

  const P& policy() const { return agent.policy(); }
  rpg::Controller<P> controller() const { return agent.controller(); }

  rpg::Report update(const rpg::Batch& batch) {
    using Clock = std::chrono::steady_clock;
    const Unlocked unlocked;
    return agent.update_while(batch, [this, checked = Clock::now()]() mutable {
      if (Clock::now() - checked < std::chrono::milliseconds{100}) return true;
      const Locked locked;
      if (PyErr_CheckSignals() != 0) interruption = std::make_exception_ptr(nb::python_error{});
      checked = Clock::now();
      return !interruption;
    });
  }
};

inline auto adversary_of(const Options& options, auto& agent) {
  if (options.outage.size() != (options.attack == "outage" ? 2 : 0))
    rpg::detail::refuse(
        "outage is two numbers, its first step and its length, for attack='outage'");
  return setup::make_adversary(options, agent);
}

template <class P>
class LearnerWith : public Learner {
 public:
  LearnerWith(const P& first, const Options& options)
      : Learner{{first}},
        agent_{setup::make_agent(first, options)},
        collector_{first.reading_size(), first.action_space(), adversary_of(options, *agent_),
                   options.collector} {
    publish();
  }

  void learn(nb::handle adapter, rpg::Index steps, const Callback& callback) override {
    collector_.connect(adapter);
    Unlocking<P> agent{*agent_};
    rpg::train(agent, collector_, {steps, progress}, [&](const rpg::Progress& now) {
      publish();
      progress = now;
      for (const rpg::Finding& finding : now.report.repairs.findings) findings.add(finding);
      cuts.add(now.report);
      replaced.add(now.report);
      if (agent.interruption) std::rethrow_exception(agent.interruption);
      return callback(now);
    });
  }

  void start_from(const rpg::Batch& log) override {
    const rpg::Outcome outcome = [&] {
      const Unlocked unlocked;
      return agent_->start_from(log);
    }();
    if (outcome != rpg::Outcome::stepped)
      rpg::detail::refuse("SAC could not start from the log: ", to_string(outcome));
    publish();
  }

  rpg::io::Checkpoint checkpoint() const override {
    return rpg::io::Checkpoint{*agent_, collector_, progress, findings, cuts, replaced};
  }

  void restore(const rpg::io::Checkpoint& checkpoint, bool has_same_adversary) override {
    checkpoint.restore(*agent_, progress, findings, cuts, replaced);
    if (has_same_adversary) checkpoint.restore(collector_);
    publish();
  }

  bool is_paused() const override { return collector_.is_paused(); }
  void restart() override { collector_.restart(); }

 private:
  void publish() {
    policy = {agent_->policy()};
    controller = {agent_->controller()};
  }

  std::unique_ptr<setup::AnyAgent<P>> agent_;
  Collector<typename P::Space> collector_;
};

inline std::unique_ptr<Learner> make_learner(const Options& options, const rpg::Box& observations,
                                             const Actions& actions) {
  const auto with = [&]<class P>(const P& policy) -> std::unique_ptr<Learner> {
    return std::make_unique<LearnerWith<P>>(policy, options);
  };
  if (const auto* choices = std::get_if<rpg::MultiDiscrete>(&actions)) {
    if (options.algo == "sac")
      rpg::detail::refuse("Sac needs a Box of actions, but these are discrete; use Ppo or Trpo");
    return with(rpg::MultiCategoricalPolicy{observations, *choices, options.network});
  }
  const auto& box = std::get<rpg::Box>(actions);
  if (options.algo == "sac")
    return with(rpg::SquashedGaussianPolicy{observations, box, options.network});
  return with(rpg::GaussianPolicy{observations, box, options.network, options.gaussian});
}

}  // namespace python
