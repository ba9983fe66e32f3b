#pragma once

// The learners and filters by name.

#include <functional>
#include <memory>
#include <rpg/observer/controller.hpp>
#include <rpg/offline/learn.hpp>
#include <rpg/policy/categorical.hpp>
#include <rpg/policy/gaussian.hpp>
#include <rpg/policy/squashed_gaussian.hpp>
#include <string>
#include <vector>

#include "setup/settings.hpp"

namespace setup {

inline const std::vector<std::string> algorithm_names{"trpo", "ppo", "sac"};
inline const std::vector<std::string> filter_names{"none", "fpg", "guard"};

/// The part of a learner that a white-box attack needs, whatever the type of its policy.
struct AgentView {
  using Reader = std::function<void(const rpg::Evidence&)>;
  virtual ~AgentView() = default;
  virtual void examine(const rpg::Batch& batch, const Reader& read) = 0;
};

/// A learner with any algorithm and filter, so that the loop that trains it is compiled once.
template <class P>
struct AnyAgent : AgentView {
  virtual const P& policy() const = 0;
  virtual rpg::Controller<P> controller() const { return rpg::Controller<P>{policy()}; }
  virtual void serialize(rpg::Archive& archive) = 0;

  /// Only SAC's updates are long enough to ask `go_on` whether to stop early.
  virtual rpg::Report update_while(const rpg::Batch& batch, const std::function<bool()>& go_on) = 0;

  /// As Sac::start_from. Any other learner refuses.
  virtual rpg::Outcome start_from(const rpg::Batch& log) = 0;

  rpg::Report update(const rpg::Batch& batch) { return update_while(batch, {}); }
};

/// The learner that the settings name. A MultiCategoricalPolicy needs make_agent.hpp.
template <class P>
std::unique_ptr<AnyAgent<P>> make_agent(const P& policy, const Settings& settings);

/// Learns from a log alone, with the filter that the settings name.
rpg::OfflineResult learn_offline(const rpg::Batch& log, const Settings& settings,
                                 const rpg::OfflineCallback& go_on);

}  // namespace setup
