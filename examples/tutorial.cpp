// The program of docs/tutorial.md. It learns to hold a tank's level through faulty instruments,
// says which they were, and then runs the saved controller, as another program would, while the
// gauge dies.

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <rpg/io/checkpoint.hpp>
#include <rpg/rpg.hpp>
#include <string>

namespace tutorial {

struct Tank {
  double level = 0;    // in millimetres
  double outflow = 0;  // in litres a second
  int seconds = 0;

  static rpg::Box observation_space() { return rpg::Box{2}; }
  static rpg::Box action_space() { return rpg::Box{1, 0, 10}; }  // the pump's litres a second

  Eigen::Vector2d reset(rpg::Rng& rng) {
    *this = {.level = rng.uniform(600, 1000), .outflow = rng.uniform(2, 6)};
    return {level, outflow};
  }

  rpg::Step<Eigen::Vector2d> step(const Eigen::VectorXd& pump, rpg::Rng& rng) {
    level = std::clamp(level + 5 * (pump[0] - outflow) + rng.normal(), 0.0, 2000.0);
    const double gauge = rng.uniform() < 0.02 ? 65535 : level;
    const double score = rng.uniform() < 0.05 ? rng.uniform(-1e5, 1e5) : -std::abs(level - 800);
    return {.observation = {gauge, outflow}, .reward = score, .truncated = ++seconds == 50};
  }
};

void train_and_save(const char* path) {
  const Tank tank;
  rpg::Observed agent{rpg::Trpo{rpg::GaussianPolicy{tank}, {.discount = 0.9}}};
  rpg::Collector collector{tank, {.seed = 1}};

  rpg::RepairReport found;
  double replaced = 0;
  const rpg::Progress last =
      rpg::train(agent, collector, {.steps = 120'000}, [&](const rpg::Progress& progress) {
        for (const rpg::Finding& finding : progress.report.repairs.findings) found.add(finding);
        replaced += static_cast<double>(progress.report.replaced_readings[0]);
      });
  for (const rpg::Finding& finding : found.findings) {
    if (finding.channel == rpg::Finding::reward) std::puts(describe(finding, last.steps).c_str());
  }
  std::printf("the observer replaced %.1f%% of the gauge's readings\n",
              100 * replaced / static_cast<double>(last.steps));

  rpg::io::Checkpoint{agent.controller()}.save(path);
}

void control(const char* path) {
  auto controller = rpg::io::Checkpoint::load(path).controller<rpg::GaussianPolicy>();

  Tank tank;  // It stands for your own instruments and pump.
  rpg::Rng rng{1};
  Eigen::Vector2d readings = tank.reset(rng);
  for (int second = 0; second < 50; ++second) {
    if (second >= 2) readings[0] = std::nan("");  // The gauge dies.
    const Eigen::VectorXd& pump = controller.act(readings);
    if (controller.health().blind) break;  // Here your own program falls back to something safe.
    readings = tank.step(pump, rng).observation;
  }
  const rpg::SensorHealth& gauge = controller.health().sensors[0];
  std::printf("the gauge has been %s since step %td\n", std::string{to_string(gauge.state)}.c_str(),
              gauge.since);
  std::printf("the level is %.0f mm, and the estimate %.0f mm\n", tank.level,
              controller.estimate()[0]);
}

}  // namespace tutorial

int main() {
  tutorial::train_and_save("tank.safetensors");
  tutorial::control("tank.safetensors");
}
