// Balances a pole while an adversary flips the rewards of 5% of the episodes and makes them 64
// times as large. Put rpg::NoFilter{} in the guard's place to see what that does to plain TRPO.

#include <cstdio>
#include <rpg/rpg.hpp>

#include "envs/cart_pole.hpp"

int main() {
  const envs::CartPole env;
  rpg::Trpo agent{rpg::CategoricalPolicy{env}, rpg::EpisodeGuard{}};
  rpg::Adversary adversary{rpg::FlipRewards{.delta = 64}, {.eps = 0.05}};
  rpg::Collector collector{env, adversary, {.seed = 1}};

  rpg::train(agent, collector, {.steps = 100'000}, [](const rpg::Progress& p) {
    std::printf("%6td steps: return %5.1f of 500, %3.0f%% of the corruption cut\n", p.steps,
                p.true_return, 100 * p.corrupted_cut);
  });
}
