#pragma once

#include <array>
#include <rpg/rpg.hpp>
#include <string>

#include "cli/any.hpp"
#include "cli/presets.hpp"
#include "mujoco/robot.hpp"

namespace bench {

inline constexpr std::array robot_names{"Swimmer",     "Hopper", "Walker2d",
                                        "HalfCheetah", "Ant",    "Humanoid"};
inline constexpr rpg::Index large_batch = 25'000;

/// A run as `rpg train` would start it: with the guard and repair if tuned, and else with fpg.
struct Run {
  static cli::Settings settings_for(const std::string& robot, const std::string& preset,
                                    rpg::Index threads, rpg::Index batch_steps) {
    cli::Settings s;
    s.env = robot + "-v4";
    s.preset = preset;
    cli::apply_preset(s);
    s.trpo.threads = s.collector.threads = threads;
    if (batch_steps > 0) s.collector.batch_steps = batch_steps;
    return s;
  }

  /// A `batch_steps` of 0 leaves the preset's.
  Run(const std::string& robot, const std::string& preset, rpg::Index threads,
      rpg::Index batch_steps)
      : s{settings_for(robot, preset, threads, batch_steps)} {}

  rpg::Batch collect() { return collector.collect(agent.policy()).batch; }

  cli::Settings s;
  robots::Robot env{s.env};
  cli::AnyFilter filter =
      s.preset == "paper" ? cli::AnyFilter{rpg::FilteredCg{}} : cli::AnyFilter{rpg::EpisodeGuard{}};
  rpg::Trpo<rpg::GaussianPolicy, cli::AnyFilter> agent{
      rpg::GaussianPolicy{env, s.network, s.gaussian}, filter, s.trpo};
  rpg::Collector<robots::Robot, rpg::FlipSteps> collector{env, {{}, {.eps = 0.01}}, s.collector};
};

}  // namespace bench
