// NPG and FPG on a gridworld, while an adversary multiplies the rewards of a tenth of the episodes
// by −1000. The gap to the optimal value is computed exactly.

#include <cstdio>
#include <rpg/rpg.hpp>

int main() {
  const rpg::TabularMdp mdp = rpg::gridworld();
  const auto gap_of = [&](auto learner) {
    const rpg::Adversary adversary{rpg::FlipRewards{.delta = 1000}, {.eps = 0.1}};
    rpg::Sampler sampler{mdp, adversary, {.seed = 1}};
    rpg::train(learner, sampler);
    return rpg::exact::gap(mdp, learner.policy());
  };
  std::printf("uniform gap %.3f\n", rpg::exact::gap(mdp, rpg::exact::uniform_policy(mdp)));
  std::printf("NPG     gap %.3f\n", gap_of(rpg::Npg{mdp.features()}));
  std::printf("FPG     gap %.3f\n", gap_of(rpg::Fpg{mdp.features()}));
}
