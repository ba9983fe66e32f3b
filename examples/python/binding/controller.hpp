#pragma once

#include <nanobind/eigen/dense.h>
#include <nanobind/nanobind.h>

#include <filesystem>
#include <rpg/algorithm/evaluate.hpp>
#include <rpg/algorithm/observed.hpp>
#include <rpg/io/checkpoint.hpp>
#include <string>
#include <variant>
#include <vector>

#include "python/binding/environment.hpp"
#include "python/binding/policy.hpp"
#include "setup/faults.hpp"

namespace python {

/// A controller with a policy of any of the three types.
struct Controller {
  using Action = std::variant<Eigen::VectorXd, int>;

  std::variant<rpg::Controller<rpg::GaussianPolicy>, rpg::Controller<rpg::CategoricalPolicy>,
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
                        rpg::Index max_episode_steps, std::uint64_t seed) {
    const auto fit_to = [&]<class P>(const P& own) {
      Environment env{own.reading_size(), own.action_space()};
      env.connect(adapter);
      rpg::Collector<decltype(env), setup::AnyAttack> collector{
          env, {.batch_steps = 2000, .max_episode_steps = max_episode_steps, .seed = seed}};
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

  Action act(const Eigen::VectorXd& reading) {
    return std::visit([&](auto& own) { return Action{own.act(reading)}; }, chosen);
  }

  void applied(const Action& action) {
    const auto tell = [&]<class P>(rpg::Controller<P>& own) {
      own.applied(std::get<typename P::Space::Action>(action));
    };
    std::visit(tell, chosen);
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
      Environment env{own.observation_size(), own.action_space()};
      env.connect(adapter);
      return rpg::evaluate(env, own, setup::parse_faults(faults), options);
    };
    return std::visit(play, chosen);
  }

  void save(const std::filesystem::path& path, const Notes& notes) const {
    auto checkpoint = std::visit([](const auto& own) { return rpg::io::Checkpoint{own}; }, chosen);
    checkpoint.notes() = notes;
    checkpoint.save(path);
  }
};

}  // namespace python
