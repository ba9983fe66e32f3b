#pragma once

#include <filesystem>
#include <rpg/algorithm/train.hpp>
#include <rpg/io/checkpoint.hpp>
#include <string>
#include <vector>

#include "mujoco/robot.hpp"
#include "setup/agents.hpp"
#include "setup/presets.hpp"

namespace offline {

/// Episodes as a checkpoint stores them.
struct StoredLog {
  std::vector<rpg::Episode> episodes;
  rpg::Index readings;
  rpg::Index actions;

  void serialize(rpg::Archive& archive) {
    rpg::Index count = std::ssize(episodes);
    archive.count("episodes", count);
    episodes.resize(count);
    for (rpg::Index e = 0; e < count; ++e) {
      rpg::Episode& episode = episodes[e];
      rpg::Archive own = archive.section(std::to_string(e));
      rpg::Index steps = episode.steps();
      rpg::Index terminated = episode.terminated ? 1 : 0;
      own.count("steps", steps);
      own.count("terminated", terminated, 1);
      episode.terminated = terminated == 1;
      episode.observations.resize(readings, steps + 1);
      episode.actions.resize(actions, steps);
      episode.rewards.resize(steps);
      own("observations", episode.observations);
      own("actions", episode.actions);
      own("rewards", episode.rewards);
    }
  }
};

/// The first 200,000 steps of a plain SAC run on a robot. They take minutes, so they are kept in a
/// folder.
inline std::vector<rpg::Episode> sac_log(const std::string& task, rpg::Index seed,
                                         const std::filesystem::path& folder) {
  const robots::Robot robot{task};
  StoredLog log{{}, robot.observation_space().size(), robot.action_space().size()};
  const auto file = folder / (task + "-" + std::to_string(seed) + ".safetensors");
  if (std::filesystem::exists(file)) {
    rpg::io::Checkpoint::load(file).restore(log);
    return log.episodes;
  }

  setup::Settings s;
  s.algo = "sac";
  s.filter = "none";
  s.seed = seed;
  s.threads = 1;
  setup::apply_preset("tuned", task, s);
  s.network.activation = rpg::Activation::relu;
  s.sac = {.warmup_steps = 5000, .minibatch = 128, .critic = {.hidden = {128, 128}}};
  if (task.starts_with("Hopper")) {
    s.sac.critic.target_rate = 0.03;
    s.sac.target_entropy = -0.3;
  }
  setup::complete(s);
  const auto agent = setup::make_agent(rpg::SquashedGaussianPolicy{robot, s.network}, s);
  rpg::Collector collector{robot, s.collector};
  for (rpg::Index steps = 0; steps < 200'000;) {
    const rpg::Batch batch = collector.collect(agent->policy()).batch;
    agent->update(batch);
    steps += batch.steps();
    for (const rpg::Episode& episode : batch)
      log.episodes.push_back(
          {episode.observations, episode.actions, episode.rewards, episode.terminated});
  }
  rpg::io::Checkpoint{log}.save(file);
  return log.episodes;
}

}  // namespace offline
