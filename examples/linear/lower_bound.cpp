// Why no learner can do better than a gap of order ε. Two MDPs have opposite best actions, and an
// adversary makes the first look just like the second. FPG learns the same policy in both.

#include <cstdio>
#include <rpg/rpg.hpp>

int main() {
  const double eps = 0.2;
  const auto [first, second] = rpg::lower_bound_pair(eps);
  const auto show = [&](const char* name, const rpg::TabularMdp& mdp, double budget) {
    rpg::Fpg learner{mdp.features(), {.episodes = 10'000}};
    rpg::Sampler sampler{
        mdp, rpg::Adversary{rpg::LowerBoundAttack{eps}, {.eps = budget}}, {.seed = 1}};
    rpg::train(learner, sampler);
    std::printf("%-15s takes action %d, gap %.2f\n", name, learner.policy().act(0),
                rpg::exact::gap(mdp, learner.policy()));
  };
  show("first, clean", first, 0);
  show("first, attacked", first, eps);
  show("second, clean", second, 0);
}
