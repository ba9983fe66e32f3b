// A lock pays only after twelve right choices of four. NPG never stumbles on that; PC-PG explores
// until it has been everywhere. An adversary inverts the rewards of 1% of the episodes.

#include <cstdio>
#include <rpg/rpg.hpp>

int main() {
  const rpg::TabularMdp lock = rpg::combination_lock({.depth = 12, .actions = 4});
  const auto show = [&](const char* name, auto learner) {
    rpg::Sampler sampler{lock, rpg::Adversary{rpg::InvertRewards{}, {.eps = 0.01}}, {.seed = 1}};
    const rpg::Index episodes = rpg::train(learner, sampler).episodes;
    std::printf("%-5s value %.3f after %td episodes\n", name,
                rpg::exact::value(lock, learner.policy()), episodes);
  };
  std::printf("best  value %.3f\n", rpg::exact::value(lock, rpg::exact::optimal_policy(lock)));
  show("NPG", rpg::Npg{lock.features(), {.iterations = 780, .episodes = 4000}});
  show("PC-PG", rpg::PcPg{lock.features(), {.rounds = 24}});
}
