#pragma once

// The components that the command line knows by name.

#include <algorithm>
#include <array>
#include <functional>
#include <rpg/adversary/adversary.hpp>
#include <rpg/adversary/flip.hpp>
#include <rpg/filter/filtered_cg.hpp>
#include <stdexcept>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "cli/settings.hpp"
#include "envs/cart_pole.hpp"
#include "envs/mountain_car.hpp"
#include "envs/pendulum.hpp"
#ifdef RPG_WITH_MUJOCO
#include "mujoco/robot.hpp"
#endif

namespace cli {

using AnyEnv = std::variant<
#ifdef RPG_WITH_MUJOCO
    robots::Robot,
#endif
    envs::CartPole, envs::MountainCar, envs::Pendulum>;

/// One type for every attack and one for every filter, so that each loop is compiled once.
struct AnyAttack {
  std::variant<rpg::NoAttack, rpg::FlipRewards, rpg::FlipSteps> chosen;

  void corrupt(rpg::Transition<>& transition, rpg::Rng& rng) {
    const auto apply = [&]<class A>(A& attack) {
      if constexpr (rpg::StepAttack<A>) attack.corrupt(transition, rng);
    };
    std::visit(apply, chosen);
  }

  void corrupt_batch(Eigen::VectorXd& rewards, double eps) const {
    const auto apply = [&]<class A>(const A& attack) {
      if constexpr (rpg::UnbudgetedAttack<A>) attack.corrupt_batch(rewards, eps);
    };
    std::visit(apply, chosen);
  }
};

struct AnyFilter {
  std::variant<rpg::NoFilter, rpg::FilteredCg> chosen;

  void inspect(const rpg::Evidence& evidence, rpg::Verdict& verdict) {
    std::visit([&](auto& filter) { filter.inspect(evidence, verdict); }, chosen);
  }
};

/// A name, and how to make the component from the settings.
template <class Component>
struct Entry {
  std::string name;
  std::function<Component(const Settings&)> make;
};

template <class Component>
using Catalogue = std::vector<Entry<Component>>;

inline Catalogue<AnyAttack> attacks() {
  return {{"none", [](const Settings&) { return AnyAttack{rpg::NoAttack{}}; }},
          {"flip", [](const Settings& s) { return AnyAttack{rpg::FlipRewards{s.delta}}; }},
          {"flip-steps", [](const Settings& s) { return AnyAttack{rpg::FlipSteps{s.delta}}; }}};
}

inline Catalogue<AnyFilter> filters() {
  return {{"none", [](const Settings&) { return AnyFilter{rpg::NoFilter{}}; }},
          {"fpg", [](const Settings& s) { return AnyFilter{rpg::FilteredCg{s.filter_eps}}; }}};
}

template <class E>
AnyEnv classic(const Settings& settings) {
  if (!settings.model.empty()) {
    throw std::invalid_argument("--model is for the MuJoCo robots, and " + settings.env +
                                " is not one");
  }
  return E{};
}

inline Catalogue<AnyEnv> environments() {
  Catalogue<AnyEnv> all{{"CartPole-v1", classic<envs::CartPole>},
                        {"MountainCar-v0", classic<envs::MountainCar>},
                        {"Pendulum-v1", classic<envs::Pendulum>}};
#ifdef RPG_WITH_MUJOCO
  for (const robots::Task& task : robots::tasks()) {
    all.push_back({task.id, [](const Settings& s) { return robots::Robot{s.env, s.model}; }});
  }
#endif
  return all;
}

template <class Component>
std::vector<std::string> names(const Catalogue<Component>& catalogue) {
  std::vector<std::string> all;
  for (const auto& entry : catalogue) all.push_back(entry.name);
  return all;
}

template <class Component>
Component make(const Catalogue<Component>& catalogue, std::string_view name,
               const Settings& settings) {
  for (const auto& entry : catalogue) {
    if (entry.name == name) return entry.make(settings);
  }
  throw std::invalid_argument("nothing is called '" + std::string{name} + "'");
}

}  // namespace cli
