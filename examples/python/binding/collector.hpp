#pragma once

#include <nanobind/nanobind.h>

#include <limits>
#include <optional>
#include <rpg/io/checkpoint.hpp>
#include <rpg/sampling/collector.hpp>
#include <rpg/sampling/vector_collector.hpp>
#include <utility>

#include "python/binding/environment.hpp"
#include "python/binding/vector_environment.hpp"
#include "setup/any_attack.hpp"

namespace python {

/// A collector for a Gymnasium environment of either kind. An agent can be restored before it has
/// one, so it starts out for a single environment.
template <class Space>
class Collector {
 public:
  Collector(rpg::Index observation_size, const Space& actions,
            rpg::Adversary<setup::AnyAttack> adversary, const rpg::CollectorOptions& options)
      : options_{options},
        env_{observation_size, actions},
        single_{env_, std::move(adversary), options} {}

  /// The adapter is only borrowed. Call this again before each use.
  void connect(nb::handle adapter) {
    const rpg::Index copies = copies_of(adapter);
    if (copies > 0) envs_.emplace(env_.observation_space().size(), env_.action_space(), adapter);
    if (copies == 0) env_.connect(adapter);
    if (copies == copies_) return;
    const rpg::io::Checkpoint state{*this};
    vector_.reset();
    if (copies > 0) vector_.emplace(*envs_, single_.adversary(), options_);
    copies_ = copies;
    state.restore(*this);
  }

  template <class P>
  rpg::Rollout collect(const P& policy,
                       rpg::Index steps_left = std::numeric_limits<rpg::Index>::max()) {
    return vector_ ? vector_->collect(policy) : single_.collect(policy, steps_left);
  }

  bool is_paused() const { return vector_ ? vector_->is_paused() : single_.is_paused(); }
  void restart() { vector_ ? vector_->restart() : single_.restart(); }

  void serialize(rpg::Archive& archive) {
    vector_ ? vector_->serialize(archive) : single_.serialize(archive);
  }

 private:
  rpg::CollectorOptions options_;
  rpg::Index copies_ = 0;
  Environment<Space> env_;
  rpg::Collector<Environment<Space>, setup::AnyAttack> single_;
  std::optional<VectorEnvironment<Space>> envs_;
  std::optional<rpg::VectorCollector<VectorEnvironment<Space>, setup::AnyAttack>> vector_;
};

}  // namespace python
