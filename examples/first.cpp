// Balances a pole while an adversary flips the rewards of 1% of the steps and makes them 64 times
// as large. Put rpg::NoFilter{} in the filter's place to see what that does to plain TRPO.

#include <cstdio>
#include <rpg/rpg.hpp>

#include "envs/cart_pole.hpp"

int main() {
  const envs::CartPole env;
  rpg::Trpo agent{rpg::CategoricalPolicy{env}, rpg::FilteredCg{.eps = 0.01}};
  rpg::Adversary adversary{rpg::FlipSteps{.delta = 64}, {.eps = 0.01}};
  rpg::Collector collector{env, adversary, {.seed = 1}};

  rpg::train(agent, collector, {.steps = 100'000}, [](const rpg::Progress& p) {
    std::printf("%6td steps: return %5.1f of 500, %3.0f%% of the corruption cut\n", p.steps,
                p.true_return, 100 * p.corrupted_cut);
  });
}
