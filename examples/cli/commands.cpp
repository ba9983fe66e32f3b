#include "cli/commands.hpp"

#include <concepts>
#include <cstdio>
#include <fstream>
#include <iostream>
#include <rpg/rpg.hpp>
#include <string>
#include <variant>

#include "cli/catalogue.hpp"
#include "cli/progress_line.hpp"
#include "cli/run_files.hpp"
#ifdef RPG_WITH_MUJOCO
#include "mujoco/recording.hpp"
#endif

namespace cli {
namespace {

template <rpg::Env E>
auto policy_for(const E& env, const Settings& s) {
  if constexpr (std::same_as<rpg::ActionSpace<E>, rpg::Box>) {
    return rpg::GaussianPolicy{env, s.network, s.gaussian};
  } else {
    return rpg::CategoricalPolicy{env, s.network};
  }
}

template <rpg::Env E>
void train_on(const E& env, const Settings& s) {
  AnyAgent agent{policy_for(env, s), make(filters(), s.filter, s), s};
  Mind& mind = agent;
  const rpg::Adversary adversary{make(attacks(), s.attack, s, mind), {.eps = s.eps}};
  rpg::Collector collector{env, adversary, s.collector};

  const std::string name = s.env + "_" + s.filter + "_" + s.attack + "_" + std::to_string(s.seed);
  RunFiles files{s.out.empty() ? new_run_folder(name) : std::filesystem::path{s.out}};
  std::printf("%s: %s, filter %s, preset %s, attack %s", s.env.c_str(), s.algo.c_str(),
              s.filter.c_str(), s.preset.c_str(), s.attack.c_str());
  if (s.attack != "none") std::printf(" (eps %g, delta %g)", s.eps, s.delta);
  std::printf("\n");

  ProgressLine line{s.steps};
  rpg::train(agent, collector, {.steps = s.steps}, [&](const rpg::Progress& progress) {
    files.write(progress);
    line.show(progress);
  });
  std::printf("Done in %.1f s. Metrics: %s\n", line.seconds(),
              files.metrics_path().string().c_str());
}

}  // namespace

void train(const Settings& settings) {
  std::visit([&](const auto& env) { train_on(env, settings); },
             make(environments(), settings.env, settings));
}

void replay(const Settings& settings) {
#ifdef RPG_WITH_MUJOCO
  robots::Robot robot{settings.env, settings.model};
  std::ifstream file{settings.recording, std::ios::binary};
  try {
    if (!file) throw std::invalid_argument(std::generic_category().message(errno));
    const robots::Recording script = robots::read_recording(file);
    if (file.bad()) throw std::invalid_argument(std::generic_category().message(errno));
    robots::write_recording(std::cout, robots::replay(robot, script));
  } catch (const std::invalid_argument& error) {
    throw std::invalid_argument(settings.recording + ": " + error.what());
  }
  if (!std::cout.flush()) throw std::runtime_error("cannot write the recording");
#else
  throw std::invalid_argument("cannot replay " + settings.recording +
                              ": this program was built without MuJoCo");
#endif
}

}  // namespace cli
