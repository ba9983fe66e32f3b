// Trains a controller on one task, tries it while its sensors fail, and prints a line of JSON for
// each condition. bench/sensors.py runs it.

#include <algorithm>
#include <cstdio>
#include <exception>
#include <functional>
#include <nlohmann/json.hpp>
#include <rpg/algorithm/train.hpp>
#include <string>
#include <vector>

#include "sensors/conditions.hpp"
#include "sensors/naming.hpp"
#include "sensors/plant.hpp"
#include "setup/agents.hpp"
#include "setup/presets.hpp"

namespace sensors {
namespace {

using Eigen::VectorXd;
using rpg::Index;

struct Job {
  std::string task;
  std::string algo;
  Index seed;
  std::vector<std::string> conditions;  ///< "training" is spikes and dropped from the first step.
};

/// act(reading, truth, time) gives the action. It is shown the truth only to keep scores.
using Act = std::function<VectorXd(const VectorXd&, const VectorXd&, Index)>;

double mean_return(const Job& job, const Condition& condition, Index episodes, const Act& act) {
  Plant plant{job.task, condition.name};
  double sum = 0;
  for (Index episode = 0; episode < episodes; ++episode) {
    rpg::Rng rng = rpg::detail::stream(job.seed, rpg::detail::Stream::evaluation, episode);
    rpg::Rng luck = rpg::detail::stream(job.seed, rpg::detail::Stream::evaluation_faults, episode);
    setup::AnyAttack faults = condition.faults;
    VectorXd truth = plant.reset(rng);
    VectorXd reading = truth;
    for (Index time = 0;; ++time) {
      const VectorXd action = act(reading, truth, time);
      rpg::Step<> step = plant.step(action, rng);
      sum += step.reward;
      if (step.terminated || step.truncated) break;
      truth = step.observation;
      const rpg::Vector drawn = action.cast<float>();
      rpg::Transition<> transition{episode,          time,           reading, drawn, step.reward,
                                   step.observation, step.terminated};
      faults.inject_fault(transition, luck);
      reading = step.observation;
    }
  }
  return sum / static_cast<double>(episodes);
}

template <class P>
rpg::Controller<P> trained(const Job& job, bool observer, const setup::AnyAttack& faults) {
  setup::Settings s;
  s.algo = job.algo;
  s.observer = observer;
  s.seed = job.seed;
  s.threads = 1;
  setup::apply_preset("tuned", job.task, s);
  setup::complete(s);
  const Plant plant{job.task};
  const auto agent = [&] {
    if constexpr (std::same_as<P, rpg::GaussianPolicy>) {
      return setup::make_agent(P{plant, s.network, s.gaussian}, s);
    } else {
      return setup::make_agent(P{plant, s.network}, s);
    }
  }();
  rpg::Collector collector{plant, rpg::Adversary{faults}, s.collector};
  const Index steps = job.algo != "sac" ? 400'000 : plant.is_robot() ? 100'000 : 30'000;
  rpg::train(*agent, collector, {.steps = steps});
  return agent->controller();
}

template <class P>
Scales scales_for(const Job& job, P policy) {
  const Index size = policy.observation_size();
  const bool is_robot = Plant{job.task}.is_robot();
  rpg::detail::RunningDeviations seen;
  mean_return(job, {}, is_robot ? 4 : 40, [&](const VectorXd& reading, const VectorXd&, Index) {
    seen.add(reading);
    return policy.act(reading);
  });
  const VectorXd deviations = (seen.squares / seen.count).sqrt();
  return is_robot ? Scales{deviations, size, 100, 1.0 / 200} : Scales{deviations, 4, 10, 1.0 / 20};
}

/// `bare` is the policy of the two baselines.
template <class P>
void report(const Job& job, const Condition& condition, const Scales& scales,
            rpg::Controller<P> controller, P bare) {
  const bool is_robot = Plant{job.task}.is_robot();
  // Whether a shove fells a robot is largely luck, so that takes more episodes.
  Index episodes = is_robot && condition.name != "shoves" ? 20 : 100;
  if (condition.strikes_one_sensor) episodes = ((episodes - 1) / scales.gauges + 1) * scales.gauges;
  const auto score = [&](const Act& act) { return mean_return(job, condition, episodes, act); };

  Naming naming;
  VectorXd held;
  nlohmann::ordered_json result{{"condition", condition.name}};
  result["controller"] = score([&](const VectorXd& reading, const VectorXd& truth, Index time) {
    if (time == 0) controller.reset(), naming.begin_episode(truth.size());
    VectorXd action = controller.act(reading);
    naming.add(controller.health(), reading, truth);
    return action;
  });
  result["bare"] =
      score([&](const VectorXd& reading, const VectorXd&, Index) { return bare.act(reading); });
  // Holding the last reading differs from the bare policy only where one is NaN.
  result["hold"] = result["bare"];
  for (const char* name : {"dropped", "flicker", "dead", "training"}) {
    if (condition.name != name) continue;
    result["hold"] = score([&](const VectorXd& reading, const VectorXd&, Index time) {
      held = time == 0 ? reading : VectorXd{reading.array().isNaN().select(held, reading)};
      return bare.act(held);
    });
  }
  result["floor"] = is_robot ? 0 : score([](const VectorXd&, const VectorXd&, Index) {
    return VectorXd::Constant(2, 3);
  });
  result["named"] = naming.named / std::max(naming.false_readings, 1.0);
  result["delay"] = naming.delays / std::max(naming.named_failures, 1.0);
  result["false_alarms"] = naming.false_alarms / std::max(naming.sound_readings, 1.0);
  std::puts(result.dump().c_str());
}

template <class P>
void run(const Job& job) {
  const auto is_wanted = [&](const std::string& name) {
    return std::find(job.conditions.begin(), job.conditions.end(), name) != job.conditions.end();
  };
  const rpg::Controller<P> clean = trained<P>(job, true, {});
  const Scales scales = scales_for(job, clean.policy());
  for (const Condition& condition : conditions(scales)) {
    if (is_wanted(condition.name)) report(job, condition, scales, clean, clean.policy());
  }
  if (!is_wanted("training")) return;
  const Condition faulty{"training", spikes_and_dropped(scales)};
  report(job, faulty, scales, trained<P>(job, true, faulty.faults),
         trained<P>(job, false, faulty.faults).policy());
}

}  // namespace
}  // namespace sensors

int main(int count, char** arguments) try {
  if (count < 5) {
    std::puts("usage: sensors TASK trpo|ppo|sac SEED CONDITION...");
    return 2;
  }
  const sensors::Job job{
      arguments[1], arguments[2], std::stol(arguments[3]), {arguments + 4, arguments + count}};
  if (job.algo == "sac") {
    sensors::run<rpg::SquashedGaussianPolicy>(job);
  } else {
    sensors::run<rpg::GaussianPolicy>(job);
  }
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
