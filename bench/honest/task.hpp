#pragma once

// Small tasks with no corruption in them, each of which has a trait that looks like a fault.

#include <cstdint>
#include <functional>
#include <rpg/core/rng.hpp>
#include <rpg/core/types.hpp>
#include <string>
#include <vector>

namespace honest {

using rpg::Index;

/// The state of an episode. A task gives the numbers their meaning.
struct World {
  rpg::Rng* rng = nullptr;
  Index clock = 0;           ///< The steps of the run before this episode's batch.
  Index time = 0;            ///< The steps of this episode so far.
  bool is_averaged = false;  ///< Whether luck is replaced by its mean, as it is for a score.
  Eigen::VectorXd readings{};
  Eigen::Vector4d hidden{0, 0, 0, 0};
  std::vector<double> payments{};  ///< What is due at each step of the episode.

  double uniform(double low = 0, double high = 1) const { return rng->uniform(low, high); }
  double normal() const { return rng->normal(); }
  bool happens(double chance) const { return uniform() < chance; }

  /// Adds an amount to the reward of the step that comes `delay` steps from now, with some chance.
  void pay(double amount, double chance = 1, Index delay = 0) {
    const double share = is_averaged ? chance : static_cast<double>(happens(chance));
    if (time + delay < std::ssize(payments)) payments[time + delay] += share * amount;
  }
};

struct Task {
  std::string name;
  Index readings = 1;
  Index choices = 0;  ///< The number of discrete actions. With 0, an action lies in [−1, 1].
  Index episode_steps = 50;
  Index steps = 100'000;     ///< How long TRPO and PPO train.
  Index sac_steps = 10'000;  ///< How long SAC trains.
  /// Sets the readings, at the start of an episode and after each step. By default there is only a
  /// useless random number.
  std::function<void(World&)> observe = [](World& world) { world.readings[0] = world.normal(); };
  /// Pays for an action, and moves the hidden state. A discrete action is given as its number.
  std::function<void(World&, double)> act{};
};

/// Tasks that were made by hand, each with one trait.
const std::vector<Task>& named_tasks();
const Task& task_named(const std::string& name);

/// A task that combines traits at random. Its name lists them.
Task generated_task(std::uint64_t seed);

}  // namespace honest
