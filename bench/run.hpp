#pragma once

#include <array>
#include <memory>
#include <rpg/rpg.hpp>
#include <string>

#include "mujoco/robot.hpp"
#include "setup/agents.hpp"
#include "setup/presets.hpp"

namespace bench {

inline constexpr std::array robot_names{"Swimmer",     "Hopper", "Walker2d",
                                        "HalfCheetah", "Ant",    "Humanoid"};
inline constexpr rpg::Index large_batch = 25'000;

/// A run as `rpg train` would start it: with the guard and repair if tuned, and else with fpg.
struct Run {
  static setup::Settings settings_for(const std::string& robot, const std::string& preset,
                                      rpg::Index threads, rpg::Index batch_steps) {
    setup::Settings s;
    s.filter = preset == "paper" ? "fpg" : "guard";
    setup::apply_preset(preset, robot, s);
    s.trpo.threads = s.collector.threads = threads;
    if (batch_steps > 0) s.collector.batch_steps = batch_steps;
    return s;
  }

  /// A `batch_steps` of 0 leaves the preset's.
  Run(const std::string& robot, const std::string& preset, rpg::Index threads,
      rpg::Index batch_steps)
      : s{settings_for(robot, preset, threads, batch_steps)}, env{robot + "-v4"} {}

  rpg::Batch collect() { return collector.collect(agent.policy()).batch; }

  setup::Settings s;
  robots::Robot env;
  std::unique_ptr<setup::AnyAgent<rpg::GaussianPolicy>> owned =
      setup::make_agent(rpg::GaussianPolicy{env, s.network, s.gaussian}, s);
  setup::AnyAgent<rpg::GaussianPolicy>& agent = *owned;
  rpg::Collector<robots::Robot, rpg::FlipSteps> collector{env, {{}, {.eps = 0.01}}, s.collector};
};

}  // namespace bench
