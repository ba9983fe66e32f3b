// Every rank runs these, in one order. tests/project/test_ranks.py starts them.

#include <rpg/mpi/collector.hpp>
#include <stdexcept>

#include "support/catch.hpp"
#include "support/fixtures.hpp"

namespace {

/// MPI starts only once in a process, and ends with it. Each test then has a world of its own.
rpg::mpi::World new_world() {
  static const rpg::mpi::World first;
  return rpg::mpi::World{};
}

/// Decides in mid-episode, so that guesses about the budget go wrong.
struct Fickle {
  static void corrupt(rpg::Transition<>& step, rpg::Rng& rng) {
    if (rng.uniform() < 0.02) step.next_state *= 2;
  }
};

struct Fragile : fixtures::Walk {
  bool broken = false;
  rpg::Step<Eigen::Vector2d> step(const Eigen::VectorXd& action, rpg::Rng& rng) {
    if (broken) throw std::domain_error("the gearbox broke");
    return Walk::step(action, rng);
  }
};

/// Rank 0 could fill a batch before another has an episode, but not many batches.
template <class C>
void collect_many(C& collector, const rpg::GaussianPolicy& policy) {
  for (int batch = 0; batch < 1000; ++batch) collector.collect(policy);
}

}  // namespace

TEST_CASE("Ranks give the batches of one process, as the policy changes", "[.mpi]") {
  rpg::mpi::World world = new_world();
  const fixtures::Walk env{.fall_chance = GENERATE(0.1, 0.002)};
  const rpg::Adversary adversary{Fickle{}, {.eps = 0.15}};
  const rpg::CollectorOptions options{.batch_steps = 3000, .seed = 5, .threads = GENERATE(0, 2)};
  rpg::GaussianPolicy policy{env, {.hidden = {8}}};
  rpg::mpi::Collector spread{world, env, adversary, options};
  if (world.rank() > 0) return spread.serve(policy);

  rpg::Collector alone{env, adversary, {.batch_steps = 3000, .seed = 5, .threads = 1}};
  rpg::Rng rng{1};
  for (int round = 0; round < 8; ++round) {
    const auto [batch, truth] = spread.collect(policy);
    const rpg::Rollout expected = alone.collect(policy);
    REQUIRE(fixtures::same_bits(batch, expected.batch));
    CHECK(truth.rewards == expected.truth.rewards);
    CHECK(truth.corrupted == expected.truth.corrupted);
    policy = fixtures::scrambled(policy, rng);
    policy.normaliser().update(batch, rpg::Vector::Ones(batch.steps()));
  }
  CHECK(spread.adversary().budget().spent() == alone.adversary().budget().spent());
}

TEST_CASE("Whatever is wrong with the last rank, rank 0 is told the cause", "[.mpi]") {
  rpg::mpi::World world = new_world();
  if (world.size() == 1) return;
  const std::string cause =
      GENERATE("the gearbox broke", "is not rank 0's", "must have shape", "never called serve()");
  const auto has = [&](const char* fault) {
    return world.rank() == world.size() - 1 && cause == fault;
  };
  const Fragile env{{}, has("the gearbox broke")};
  const rpg::GaussianPolicy policy{env, {.hidden = {has("must have shape") ? 4 : 8}}};
  rpg::mpi::Collector collector{world, env, {.seed = has("is not rank 0's") ? 1U : 0U}};
  if (world.rank() == 0) {
    CHECK_THROWS_WITH(collect_many(collector, policy),
                      says("rank " + std::to_string(world.size() - 1)) && says(cause));
    CHECK_THROWS_WITH(collector.serve(policy), says("rank 0 collects"));
  } else if (!has("never called serve()")) {
    collector.serve(policy);
    CHECK_THROWS_WITH(collector.collect(policy), says("only rank 0 collects"));
  }
}

TEST_CASE("No rank waits for a rank 0 that has ended", "[.mpi]") {
  rpg::mpi::World world = new_world();
  CHECK(world.share(world.rank() == 0 ? "settings" : "") == "settings");
  if (world.rank() == 0) return;
  CHECK_FALSE(world.share());
  const fixtures::Walk env;
  rpg::mpi::Collector{world, env}.serve(rpg::GaussianPolicy{env});
}

// It needs a process of its own, since MPI cannot start again.
TEST_CASE("MPI_Finalize ends the worlds that still live", "[.finalize]") {
  rpg::mpi::World owner;
  rpg::mpi::World world;
  const fixtures::Walk env;
  const rpg::GaussianPolicy policy{env};
  rpg::mpi::Collector collector{world, env};
  if (world.rank() == 0) {
    CHECK(collector.collect(policy).batch.steps() >= 4000);
  } else {
    collector.serve(policy);
  }
  MPI_Finalize();
  if (world.rank() == 0) CHECK_THROWS_WITH(collector.collect(policy), says("MPI_Finalize"));
}
