#pragma once

// The body of `make_agent`. Only the files that instantiate it include this.

#include <concepts>
#include <optional>
#include <rpg/algorithm/observed.hpp>
#include <rpg/algorithm/sac.hpp>
#include <rpg/filter/filtered_cg.hpp>
#include <utility>

#include "setup/agents.hpp"

namespace setup {
namespace detail {

template <class P>
constexpr bool is_for_sac = std::same_as<P, rpg::SquashedGaussianPolicy>;

template <class P, class Agent>
class Holder final : public AnyAgent<P> {
 public:
  template <class... Arguments>
  explicit Holder(const P& policy, const Arguments&... arguments) : agent_{policy, arguments...} {}

  const P& policy() const override { return agent_.policy(); }
  void serialize(rpg::Archive& archive) override { agent_.serialize(archive); }

  void examine(const rpg::Batch& batch, const AgentView::Reader& read) override {
    agent_.examine(batch, read);
  }

  rpg::Report update_while(const rpg::Batch& batch,
                           [[maybe_unused]] const std::function<bool()>& go_on) override {
    if constexpr (is_for_sac<P>) {
      return agent_.update(batch, go_on);
    } else {
      return agent_.update(batch);
    }
  }

  rpg::Outcome start_from([[maybe_unused]] const rpg::Batch& log) override {
    if constexpr (is_for_sac<P>) {
      return agent_.start_from(log);
    } else {
      rpg::detail::refuse("only SAC can start from a log");
    }
  }

 private:
  Agent agent_;
};

template <class P, class F>
std::unique_ptr<AnyAgent<P>> with_filter(const P& policy, const F& filter, const Settings& s) {
  if constexpr (!is_for_sac<P>) {
    if (s.algo == "ppo") return std::make_unique<Holder<P, rpg::Ppo<P, F>>>(policy, filter, s.ppo);
    return std::make_unique<Holder<P, rpg::Trpo<P, F>>>(policy, filter, s.trpo);
  } else if constexpr (rpg::ReplayFilter<F>) {
    return std::make_unique<Holder<P, rpg::Sac<F>>>(policy, filter, s.sac);
  } else {
    rpg::detail::refuse("the filter ", s.filter, " judges policy gradients, so it is not for SAC");
  }
}

template <class P>
std::unique_ptr<AnyAgent<P>> make_learner(const P& policy, const Settings& settings) {
  const auto with = [&](const auto& filter) { return with_filter(policy, filter, settings); };
  if (settings.filter == "none") return with(rpg::NoFilter{});
  if (settings.filter == "fpg") return with(rpg::FilteredCg{settings.filter_eps});
  if (settings.filter == "guard") return with(rpg::EpisodeGuard{settings.guard});
  rpg::detail::refuse("no filter is called '", settings.filter, "'");
}

/// Any learner, with an observer or a history.
template <class P>
class ObservedHolder final : public AnyAgent<P> {
 public:
  ObservedHolder(std::unique_ptr<AnyAgent<P>> learner,
                 const std::optional<rpg::ObserverOptions>& options)
      : agent_{Learner{std::move(learner)}, options} {}

  const P& policy() const override { return agent_.policy(); }
  rpg::Controller<P> controller() const override { return agent_.controller(); }
  void serialize(rpg::Archive& archive) override { agent_.serialize(archive); }

  void examine(const rpg::Batch& batch, const AgentView::Reader& read) override {
    agent_.examine(batch, read);
  }

  rpg::Report update_while(const rpg::Batch& batch, const std::function<bool()>& go_on) override {
    return agent_.update(batch, go_on);
  }

  rpg::Outcome start_from(const rpg::Batch& log) override { return agent_.start_from(log); }

 private:
  struct Learner {
    std::unique_ptr<AnyAgent<P>> any;

    const P& policy() const { return any->policy(); }
    void serialize(rpg::Archive& archive) const { any->serialize(archive); }
    void examine(const rpg::Batch& batch, const AgentView::Reader& read) const {
      any->examine(batch, read);
    }
    rpg::Outcome start_from(const rpg::Batch& log) const { return any->start_from(log); }
    rpg::Report update(const rpg::Batch& batch, const std::function<bool()>& go_on = {}) const {
      return any->update_while(batch, go_on);
    }
  };

  rpg::Observed<Learner> agent_;
};

}  // namespace detail

template <class P>
std::unique_ptr<AnyAgent<P>> make_agent(const P& policy, const Settings& settings) {
  std::unique_ptr<AnyAgent<P>> learner = detail::make_learner(policy, settings);
  if (!settings.observer && policy.history() == 0) return learner;
  std::optional<rpg::ObserverOptions> options;
  if (settings.observer) {
    options = rpg::detail::observer_options_for(policy);
    options->seed = settings.seed;
    options->threads = settings.threads;
  }
  return std::make_unique<detail::ObservedHolder<P>>(std::move(learner), options);
}

}  // namespace setup
