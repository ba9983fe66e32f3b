#pragma once

// One type for every attack, one for every filter and one for TRPO and PPO, so that each loop is
// compiled once.

#include <functional>
#include <optional>
#include <rpg/adversary/burst.hpp>
#include <rpg/adversary/episode_attacks.hpp>
#include <rpg/adversary/flip.hpp>
#include <rpg/adversary/oppose.hpp>
#include <rpg/adversary/outage.hpp>
#include <rpg/adversary/reward_faults.hpp>
#include <rpg/adversary/sensor_faults.hpp>
#include <rpg/algorithm/sac.hpp>
#include <rpg/filter/filtered_cg.hpp>
#include <utility>
#include <variant>
#include <vector>

#include "cli/settings.hpp"

namespace cli {

using AnyFault =
    std::variant<rpg::faults::Dropout, rpg::faults::Sentinel, rpg::faults::Stuck,
                 rpg::faults::Jitter, rpg::faults::FalseEnd, rpg::faults::Flip, rpg::faults::Negate,
                 rpg::faults::Uniform, rpg::faults::Noise, rpg::faults::Targeted>;

/// One attack within the budget, and any number of faults outside it.
struct AnyAttack {
  std::variant<rpg::NoAttack, rpg::FlipRewards, rpg::FlipSteps, rpg::NoiseRewards, rpg::SpikeReward,
               rpg::InjectNonFinite, rpg::ScaleObservations, rpg::Burst<rpg::FlipRewards>,
               rpg::Stall, rpg::Oppose, rpg::Lurk, rpg::Outage>
      chosen;
  std::vector<AnyFault> faults{};

  void inject_fault(rpg::Transition<>& transition, rpg::Rng& rng) {
    for (AnyFault& fault : faults)
      std::visit([&](auto& one) { one.inject_fault(transition, rng); }, fault);
  }

  void corrupt_record(rpg::Episode& episode, rpg::Index earlier_steps) const {
    if (const auto* outage = std::get_if<rpg::Outage>(&chosen))
      outage->corrupt_record(episode, earlier_steps);
  }

  void corrupt(rpg::Transition<>& transition, rpg::Rng& rng) {
    const auto apply = [&]<class A>(A& attack) {
      if constexpr (rpg::StepAttack<A>) attack.corrupt(transition, rng);
    };
    std::visit(apply, chosen);
  }

  std::optional<Eigen::VectorXd> rewrite(const rpg::Batch& batch) const {
    const auto apply = [&]<class A>(const A& attack) -> std::optional<Eigen::VectorXd> {
      if constexpr (rpg::HindsightAttack<A>) return attack.rewrite(batch);
      return std::nullopt;
    };
    return std::visit(apply, chosen);
  }

  void corrupt_batch(Eigen::VectorXd& rewards, double eps) const {
    const auto apply = [&]<class A>(const A& attack) {
      if constexpr (rpg::UnbudgetedAttack<A>) attack.corrupt_batch(rewards, eps);
    };
    std::visit(apply, chosen);
  }
};

struct AnyFilter {
  std::variant<rpg::NoFilter, rpg::FilteredCg, rpg::EpisodeGuard> chosen;

  void inspect(const rpg::Evidence& evidence, rpg::Verdict& verdict) {
    std::visit([&](auto& filter) { filter.inspect(evidence, verdict); }, chosen);
  }

  /// The settings refuse FilteredCg for SAC.
  void screen(const rpg::Batch& batch, rpg::Verdict& verdict) {
    if (auto* guard = std::get_if<rpg::EpisodeGuard>(&chosen)) guard->screen(batch, verdict);
  }

  std::optional<rpg::RepairOptions> repair_options() const {
    const auto* guard = std::get_if<rpg::EpisodeGuard>(&chosen);
    return guard != nullptr ? guard->repair_options() : std::nullopt;
  }

  void serialize(rpg::Archive& archive) {
    if (auto* guard = std::get_if<rpg::EpisodeGuard>(&chosen)) guard->serialize(archive);
  }
};

/// The part of a learner that a white-box attack needs, whatever the type of its policy.
struct AgentView {
  using Reader = std::function<void(const rpg::Evidence&)>;
  virtual ~AgentView() = default;
  virtual void examine(const rpg::Batch& batch, const Reader& read) = 0;
};

template <class P>
class AnyAgent : public AgentView {
 public:
  AnyAgent(const P& policy, const AnyFilter& filter, const Settings& s)
      : chosen_(s.algo == "ppo" ? Either{std::in_place_index<1>, policy, filter, s.ppo}
                                : Either{std::in_place_index<0>, policy, filter, s.trpo}) {}

  const P& policy() const {
    return std::visit([](const auto& agent) -> const P& { return agent.policy(); }, chosen_);
  }

  rpg::Report update(const rpg::Batch& batch) {
    return std::visit([&](auto& agent) { return agent.update(batch); }, chosen_);
  }

  void examine(const rpg::Batch& batch, const Reader& read) override {
    std::visit([&](auto& agent) { agent.examine(batch, read); }, chosen_);
  }

  void serialize(rpg::Archive& archive) {
    std::visit([&](auto& agent) { agent.serialize(archive); }, chosen_);
  }

 private:
  using Either = std::variant<rpg::Trpo<P, AnyFilter>, rpg::Ppo<P, AnyFilter>>;
  Either chosen_;
};

template <class F>
struct SacAgent : AgentView, rpg::Sac<F> {
  SacAgent(const rpg::SquashedGaussianPolicy& policy, const F& filter, const Settings& s)
      : rpg::Sac<F>{policy, filter, s.sac} {}

  void examine(const rpg::Batch& batch, const Reader& read) override {
    rpg::Sac<F>::examine(batch, read);
  }
};

}  // namespace cli
