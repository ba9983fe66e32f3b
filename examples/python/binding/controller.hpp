#pragma once

#include <nanobind/eigen/dense.h>
#include <nanobind/nanobind.h>

#include <rpg/algorithm/evaluate.hpp>
#include <rpg/algorithm/observed.hpp>
#include <rpg/io/checkpoint.hpp>
#include <string>
#include <variant>
#include <vector>

#include "python/binding/collector.hpp"
#include "python/binding/policy.hpp"
#include "setup/faults.hpp"

namespace python {

/// A controller with a policy of any of the three types.
struct Controller {
  std::variant<rpg::Controller<rpg::GaussianPolicy>, rpg::Controller<rpg::MultiCategoricalPolicy>,
               rpg::Controller<rpg::SquashedGaussianPolicy>>
      chosen;

  /// One with no observer.
  static Controller of(const Policy& policy) {
    return std::visit([](const auto& own) { return Controller{rpg::Controller{own}}; },
                      policy.chosen);
  }

  static Controller from(const rpg::io::Checkpoint& checkpoint) {
    return std::visit(
        [&]<class P>(const P& /*policy*/) { return Controller{checkpoint.controller<P>()}; },
        Policy::from(checkpoint).chosen);
  }

  static Controller fit(const Policy& policy, nb::handle adapter, rpg::Index steps,
                        rpg::Index max_episode_steps, bool continuing, std::uint64_t seed) {
    const auto fit_to = [&]<class P>(const P& own) {
      Collector collector{own.reading_size(),
                          own.action_space(),
                          {},
                          {.batch_steps = 2000,
                           .max_episode_steps = max_episode_steps,
                           .seed = seed,
                           .continuing = continuing}};
      collector.connect(adapter);
      return Controller{rpg::fit_controller(own, collector, steps)};
    };
    return std::visit(fit_to, policy.chosen);
  }

  Policy policy() const {
    return std::visit([](const auto& own) { return Policy{own.policy()}; }, chosen);
  }

  void reset() {
    std::visit([](auto& own) { own.reset(); }, chosen);
  }

  Eigen::VectorXd act(const Eigen::VectorXd& reading, const rpg::Mask& mask) {
    const auto act_with = [&](auto& own) -> Eigen::VectorXd {
      return own.act(reading, mask).template cast<double>();
    };
    return std::visit(act_with, chosen);
  }

  void applied(const Eigen::VectorXd& action) {
    const auto tell = [&]<class P>(rpg::Controller<P>& own) {
      own.applied(action.cast<typename P::Space::Action::Scalar>());
    };
    std::visit(tell, chosen);
  }

  bool has_observer() const {
    return std::visit([](const auto& own) { return own.has_observer(); }, chosen);
  }

  bool needs_mask() const {
    return std::visit([](const auto& own) { return own.needs_mask(); }, chosen);
  }

  rpg::Health health() const {
    return std::visit([](const auto& own) { return own.health(); }, chosen);
  }

  Eigen::VectorXd estimate() const {
    return std::visit([](const auto& own) { return own.estimate(); }, chosen);
  }

  Eigen::VectorXd evaluate(nb::handle adapter, const std::vector<std::string>& faults,
                           const rpg::EvaluateOptions& options) const {
    const auto play = [&](const auto& own) {
      if (copies_of(adapter) > 0) {
        VectorEnvironment envs{own.observation_size(), own.action_space(), adapter};
        return rpg::evaluate(envs, own, setup::parse_faults(faults), options);
      }
      Environment env{own.observation_size(), own.action_space()};
      env.connect(adapter);
      return rpg::evaluate(env, own, setup::parse_faults(faults), options);
    };
    return std::visit(play, chosen);
  }

  rpg::io::Checkpoint checkpoint() const {
    return std::visit([](const auto& own) { return rpg::io::Checkpoint{own}; }, chosen);
  }

  std::string to_c_header(const rpg::ExportOptions& options) const {
    return std::visit([&](const auto& own) { return rpg::to_c_header(own, options); }, chosen);
  }
};

}  // namespace python
