// Learns from one log, and prints the policy's true return as a line of JSON. bench/offline.py runs
// it.

#include <algorithm>
#include <cstdio>
#include <exception>
#include <nlohmann/json.hpp>
#include <rpg/algorithm/evaluate.hpp>
#include <rpg/offline/learn.hpp>
#include <string>
#include <utility>

#include "envs/pi_loops.hpp"
#include "offline/corruption.hpp"
#include "offline/honest.hpp"
#include "offline/sac_log.hpp"

namespace offline {
namespace {

struct Job {
  std::string
      log;  ///< A robot, an honest plant, or "tight" or "slow" PI loops, as in "slow+dither".
  std::string faults;   ///< "none", "gauges", or what `corrupt` takes.
  std::string learner;  ///< "rpg", "undefended" or "cloning".
  std::uint64_t seed;
  std::string folder;  ///< Where the robots' logs are kept.
};

template <rpg::Env E>
double learnt_return(const Job& job, const rpg::Batch& log, const E& env, Index episodes,
                     Index updates = rpg::OfflineOptions{}.updates) {
  rpg::OfflineOptions options{.updates = updates, .seed = job.seed, .threads = 1};
  if (job.learner == "cloning") {
    options.reach = 0;
    options.updates *= 5;  // Its policy then takes as many gradient steps as the others'.
  }
  if (job.learner != "rpg") options.critic.max_error = HUGE_VAL;
  const rpg::OfflineResult learnt = job.learner == "rpg"
                                        ? rpg::learn_offline(log, options)
                                        : rpg::learn_offline(log, rpg::NoFilter{}, options);
  std::fputs(learnt.report.describe().c_str(), stderr);
  return rpg::evaluate(env, learnt.policy, {.episodes = episodes, .seed = job.seed}).mean();
}

/// The mean return of the loops without dither, in the episodes that `evaluate` plays.
double return_of(const envs::PiLoops& fresh, Index episodes, std::uint64_t seed) {
  double sum = 0;
  for (Index episode = 0; episode < episodes; ++episode) {
    rpg::Rng rng = rpg::detail::stream(seed, rpg::detail::Stream::evaluation, 2 * episode);
    envs::QuadrupleTank tank;
    envs::PiLoops loops = fresh;
    for (rpg::Step<envs::QuadrupleTank::Observation> step{tank.reset(rng)}; !step.truncated;
         sum += step.reward)
      step = tank.step(loops.act(step.observation), rng);
  }
  return sum / static_cast<double>(episodes);
}

nlohmann::ordered_json on_tank(const Job& job) {
  constexpr Index episodes = 200;
  const envs::PiLoops loops =
      job.log.starts_with("slow") ? envs::PiLoops{0.5, 0.05} : envs::PiLoops{};
  rpg::LogRows log =
      loops.record(20'000, job.log.ends_with("+dither") ? 0.3 : 0, rpg::Rng{job.seed});
  if (job.faults == "gauges") break_gauges(log, rpg::Rng{job.seed, 1});
  return {{"return", learnt_return(job, rpg::episodes_of(log), envs::QuadrupleTank{}, episodes)},
          {"logged", return_of(loops, episodes, job.seed)}};
}

nlohmann::ordered_json on_honest_plant(const Job& job) {
  const HonestPlant plant{job.log};
  const rpg::LogRows log = log_of(plant, 20'000, rpg::Rng{job.seed});
  return {{"return", learnt_return(job, rpg::episodes_of(log), plant, 200, 10'000)},
          {"logged", 100 * log.rewards.mean()}};
}

nlohmann::ordered_json on_robot(const Job& job) {
  std::vector<rpg::Episode> log = sac_log(job.log, static_cast<Index>(job.seed), job.folder);
  constexpr Index last = 10;
  double logged = 0;
  for (auto episode = log.end() - last; episode != log.end(); ++episode)
    logged += episode->rewards.sum() / last;
  corrupt(log, job.faults, rpg::Rng{job.seed, 1});
  return {{"return", learnt_return(job, rpg::Batch{std::move(log)}, robots::Robot{job.log}, 20)},
          {"logged", logged}};
}

nlohmann::ordered_json result_of(const Job& job) {
  if (job.log.starts_with("tight") || job.log.starts_with("slow")) return on_tank(job);
  return std::ranges::count(HonestPlant::kinds, job.log) > 0 ? on_honest_plant(job) : on_robot(job);
}

}  // namespace
}  // namespace offline

int main(int count, char** arguments) try {
  if (count != 6) {
    std::puts("usage: offline LOG FAULTS rpg|undefended|cloning SEED FOLDER");
    return 2;
  }
  const offline::Job job{arguments[1], arguments[2], arguments[3], std::stoull(arguments[4]),
                         arguments[5]};
  std::puts(offline::result_of(job).dump().c_str());
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
