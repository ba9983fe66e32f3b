// Brings its own environment: a room to be kept at 20 °C. One run in a hundred has a faulty meter
// that reports the opposite of the reward, 64 times too large.

#include <cstdio>
#include <rpg/rpg.hpp>

struct Room {
  double celsius = 0;
  double outside = 0;
  int minutes = 0;

  static rpg::Box observation_space() { return rpg::Box{2}; }
  static rpg::Box action_space() { return rpg::Box{1, -1, 1}; }  // from full cooling to full heat

  Eigen::Vector2d reset(rpg::Rng& rng) {
    *this = {.celsius = rng.uniform(15, 25), .outside = rng.uniform(5, 35)};
    return {celsius, outside};
  }

  rpg::Step<Eigen::Vector2d> step(const Eigen::VectorXd& power, rpg::Rng& rng) {
    celsius += power[0] + 0.05 * (outside - celsius) + 0.05 * rng.normal();
    return {.observation = {celsius, outside},
            .reward = -std::abs(celsius - 20),
            .truncated = ++minutes == 30};
  }
};

int main() {
  Room room;
  rpg::Trpo agent{rpg::GaussianPolicy{room}, {.discount = 0.9}};
  rpg::Collector collector{room, rpg::Adversary{rpg::FlipRewards{.delta = 64}, {.eps = 0.01}}};
  rpg::train(agent, collector, {.steps = 120'000});

  auto policy = agent.policy();
  rpg::Rng rng{1};
  Eigen::Vector2d seen = room.reset(rng);
  std::printf("outside %.1f °C, inside %.1f °C\n", room.outside, room.celsius);
  for (int minute = 0; minute < 30; ++minute) seen = room.step(policy.act(seen), rng).observation;
  std::printf("half an hour later: %.1f °C\n", room.celsius);
}
