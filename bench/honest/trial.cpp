#include "honest/trial.hpp"

#include <concepts>
#include <rpg/algorithm/evaluate.hpp>
#include <rpg/algorithm/train.hpp>

#include "setup/agents.hpp"

namespace honest {
namespace {

/// A Task as an environment. With no clock, each episode takes place at a random time of the run.
template <class Space>
struct Environment {
  const Task* task;
  const Index* clock;
  Index run_steps;
  World world{};

  rpg::Box observation_space() const { return rpg::Box{task->readings}; }
  Space action_space() const {
    if constexpr (std::same_as<Space, rpg::Box>) {
      return rpg::Box{1, -1, 1};
    } else {
      return rpg::Discrete{task->choices};
    }
  }

  const Eigen::VectorXd& reset(rpg::Rng& rng) {
    world = {.rng = &rng,
             .clock = clock != nullptr ? *clock : rng.below(run_steps),
             .is_averaged = clock == nullptr,
             .readings = Eigen::VectorXd::Zero(task->readings),
             .payments = std::vector<double>(task->episode_steps)};
    task->observe(world);
    return world.readings;
  }

  rpg::Step<> step(const typename Space::Action& action, rpg::Rng& rng) {
    world.rng = &rng;
    if constexpr (std::same_as<Space, rpg::Box>) {
      task->act(world, action[0]);
    } else {
      task->act(world, static_cast<double>(action));
    }
    const double reward = world.payments[world.time++];
    task->observe(world);
    return {world.readings, reward, false, world.time == task->episode_steps};
  }
};

setup::Settings settings_for(const Learner& learner) {
  setup::Settings s;
  s.algo = learner.algo;
  s.filter = learner.defence == "none" ? "none" : "guard";
  s.guard.trust_rewards = learner.defence == "trust";
  s.observer = learner.defence == "observer";
  s.trpo = {.seed = learner.seed, .threads = 1};
  s.ppo = {.seed = learner.seed, .threads = 1};
  s.sac = {.discount = 0.9, .critic = {.hidden = {32, 32}}, .seed = learner.seed, .threads = 1};
  s.network = {.seed = learner.seed};
  s.collector = {.seed = learner.seed, .threads = 1};
  if (learner.defence == "none") s.sac.critic.max_error = HUGE_VAL;
  if (learner.algo == "sac") {
    s.network.hidden = {32, 32};
    s.collector.batch_steps = 200;
  }
  return s;
}

template <class P>
Trial run_with(const Task& task, const setup::Settings& settings) {
  using Env = Environment<typename P::Space>;
  const Index steps = settings.algo == "sac" ? task.sac_steps : task.steps;
  Index clock = 0;
  const Env env{&task, &clock, steps};
  const auto agent = setup::make_agent(P{env, settings.network}, settings);
  const auto score = [&] {
    const Env averaged{&task, nullptr, steps};
    return rpg::evaluate(averaged, agent->controller(), {.episodes = 400, .sample = true}).mean();
  };

  Trial trial{.first_return = score()};
  rpg::Collector collector{env, settings.collector};
  rpg::train(*agent, collector, {.steps = steps}, [&](const rpg::Progress& now) {
    const double share = static_cast<double>(now.steps - clock) / static_cast<double>(steps);
    trial.cut += share * now.clean_cut;
    trial.mended += share * now.clean_mended;
    trial.refused += now.report.outcome == rpg::Outcome::nothing_kept ? 1 : 0;
    trial.warning += now.report.warning;
    clock = now.steps;
  });
  trial.last_return = score();
  return trial;
}

}  // namespace

Trial run_trial(const Task& task, const Learner& learner) {
  const setup::Settings settings = settings_for(learner);
  if (learner.algo == "sac") return run_with<rpg::SquashedGaussianPolicy>(task, settings);
  return task.choices > 0 ? run_with<rpg::CategoricalPolicy>(task, settings)
                          : run_with<rpg::GaussianPolicy>(task, settings);
}

}  // namespace honest
