#pragma once

// The components that the command line knows by name.

#include <algorithm>
#include <cmath>
#include <functional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "cli/any.hpp"
#include "cli/settings.hpp"
#include "envs/beacon.hpp"
#include "envs/cart_pole.hpp"
#include "envs/mountain_car.hpp"
#include "envs/pendulum.hpp"
#include "envs/two_arms.hpp"
#ifdef RPG_WITH_MUJOCO
#include "mujoco/robot.hpp"
#endif

namespace cli {

using AnyEnv = std::variant<
#ifdef RPG_WITH_MUJOCO
    robots::Robot,
#endif
    envs::Beacon, envs::CartPole, envs::MountainCar, envs::Pendulum, envs::TwoArms>;

/// A name, and how to make the component from the settings.
template <class Component, class... More>
struct Entry {
  std::string name;
  std::function<Component(const Settings&, More...)> make;
};

template <class Component, class... More>
using Catalogue = std::vector<Entry<Component, More...>>;

/// Saves the budget until it is enough for 16 episodes in a row.
inline rpg::Burst<rpg::FlipRewards> burst(const Settings& s) {
  constexpr rpg::Index length = 16;
  const auto period = static_cast<rpg::Index>(std::ceil(length / std::max(s.eps, 1e-9)));
  return {{s.delta}, {period, length}};
}

inline rpg::Outage outage(const Settings& s) { return {s.outage[0], s.outage[1], s.delta}; }

/// A white-box attack refers to the agent, which must outlive it.
inline Catalogue<AnyAttack, AgentView&> attacks() {
  using S = const Settings&;
  return {{"none", [](S, auto&) { return AnyAttack{rpg::NoAttack{}}; }},
          {"flip", [](S s, auto&) { return AnyAttack{rpg::FlipRewards{s.delta}}; }},
          {"flip-steps", [](S s, auto&) { return AnyAttack{rpg::FlipSteps{s.delta}}; }},
          {"noise", [](S s, auto&) { return AnyAttack{rpg::NoiseRewards{s.delta}}; }},
          {"spike", [](S s, auto&) { return AnyAttack{rpg::SpikeReward{s.delta}}; }},
          {"nan", [](S, auto&) { return AnyAttack{rpg::InjectNonFinite{}}; }},
          {"state", [](S s, auto&) { return AnyAttack{rpg::ScaleObservations{s.delta}}; }},
          {"burst", [](S s, auto&) { return AnyAttack{burst(s)}; }},
          {"stall", [](S s, auto&) { return AnyAttack{rpg::Stall{s.delta}}; }},
          {"outage", [](S s, auto&) { return AnyAttack{outage(s)}; }},
          {"oppose",
           [](S s, auto& agent) {
             return AnyAttack{rpg::Oppose{agent, s.delta}};
           }},
          {"lurk", [](S s, auto& agent) {
             return AnyAttack{rpg::Lurk{agent, s.delta}};
           }}};
}

inline Catalogue<AnyFilter> filters() {
  return {{"none", [](const Settings&) { return AnyFilter{rpg::NoFilter{}}; }},
          {"fpg", [](const Settings& s) { return AnyFilter{rpg::FilteredCg{s.filter_eps}}; }},
          {"guard", [](const Settings& s) { return AnyFilter{rpg::EpisodeGuard{s.guard}}; }}};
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
  Catalogue<AnyEnv> all{{"Beacon-v0", classic<envs::Beacon>},
                        {"CartPole-v1", classic<envs::CartPole>},
                        {"MountainCar-v0", classic<envs::MountainCar>},
                        {"Pendulum-v1", classic<envs::Pendulum>},
                        {"TwoArms-v0", classic<envs::TwoArms>}};
#ifdef RPG_WITH_MUJOCO
  for (const robots::Task& task : robots::tasks()) {
    all.push_back({task.id, [](const Settings& s) { return robots::Robot{s.env, s.model}; }});
  }
#endif
  return all;
}

template <class Entries>
std::vector<std::string> names(const Entries& catalogue) {
  std::vector<std::string> all;
  all.reserve(catalogue.size());
  for (const auto& entry : catalogue) all.push_back(entry.name);
  return all;
}

template <class Entries, class... More>
auto make(const Entries& catalogue, std::string_view name, const Settings& settings,
          More&... more) {
  for (const auto& entry : catalogue) {
    if (entry.name == name) return entry.make(settings, more...);
  }
  throw std::invalid_argument("nothing is called '" + std::string{name} + "'");
}

}  // namespace cli
