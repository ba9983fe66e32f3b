// Rollouts on several processes: mpirun -n 4 ranks

#include <cstdio>
#include <rpg/mpi/collector.hpp>
#include <rpg/rpg.hpp>

#include "envs/cart_pole.hpp"

int main() {
  rpg::mpi::World world;
  const envs::CartPole env;
  const rpg::CategoricalPolicy policy{env};
  rpg::mpi::Collector collector{world, env, {.seed = 1}};
  if (world.rank() > 0) {
    collector.serve(policy);
    return 0;
  }
  rpg::Trpo agent{policy};
  std::printf("return %.1f\n", rpg::train(agent, collector, {.steps = 100'000}).true_return);
}
