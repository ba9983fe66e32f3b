// FPG on a simulator that has no table: a machine wears, and each day is either run or serviced.

#include <algorithm>
#include <cstdio>
#include <rpg/rpg.hpp>

struct Machine {  // The state is the wear, from 0 to 1.
  enum Action { run, service };

  int actions() const { return 2; }
  double discount() const { return 0.8; }
  double start(rpg::Rng& rng) const { return rng.uniform(); }
  rpg::Successor<double> step(double wear, int action, rpg::Rng& rng) const {
    if (action == service) return {.state = 0, .reward = 0};
    return {.state = std::min(1.0, wear + rng.uniform(0, 0.3)), .reward = 1 - wear};
  }
};

int main() {
  const auto features = rpg::make_features<double>(3, 2, [](double wear, int action) {
    return action == Machine::run ? Eigen::Vector3d{1 - wear, wear, 0} : Eigen::Vector3d{0, 0, 1};
  });
  rpg::Fpg learner{features, {.learning_rate = 1}};
  const rpg::Adversary adversary{rpg::FlipRewards{.delta = 1000}, {.eps = 0.1}};
  rpg::Sampler sampler{Machine{}, adversary, {.seed = 1}};
  rpg::train(learner, sampler);

  for (const double wear : {0.0, 0.2, 0.4, 0.6, 0.8, 1.0}) {
    const bool serviced = learner.policy().act(wear) == Machine::service;
    std::printf("wear %.1f: %s\n", wear, serviced ? "service" : "run");
  }
}
