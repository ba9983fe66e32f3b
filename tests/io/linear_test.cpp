#include <rpg/io/checkpoint.hpp>
#include <rpg/rpg.hpp>

#include "support/catch.hpp"
#include "support/scratch.hpp"

namespace {

using rpg::io::Checkpoint;

/// A run that is stopped after any iteration, saved and carried on ends as one that never stopped.
template <class Learner>
void check_resuming(const rpg::TabularMdp& mdp, const Learner& untrained, const auto& value_of) {
  const auto new_sampler = [&] {
    return rpg::Sampler{mdp, rpg::Adversary{rpg::FlipRewards{3}, {.eps = 0.013}}, {.threads = 1}};
  };
  Learner whole = untrained;
  auto sampler = new_sampler();
  std::vector<Checkpoint> saved;
  const rpg::Progress end = rpg::train(
      whole, sampler, [&](const rpg::Progress& now) { saved.emplace_back(whole, sampler, now); });
  REQUIRE_FALSE(whole.policy().parameters().isZero(0));
  for (const Checkpoint& checkpoint : saved) {
    Learner learner = untrained;
    auto again = new_sampler();
    rpg::Progress from;
    checkpoint.restore(learner, again, from);
    CAPTURE(from.iteration);
    CHECK(rpg::train(learner, again, from).episodes == end.episodes);
    CHECK(learner.policy().parameters() == whole.policy().parameters());
    CHECK(value_of(learner) == value_of(whole));
  }
}

rpg::TabularMdp small_lock() {
  return rpg::combination_lock({.depth = 2, .actions = 2}, {.discount = 0.7});
}

}  // namespace

TEST_CASE("FPG goes on from a checkpoint bit for bit") {
  const auto mdp = small_lock();
  check_resuming(mdp, rpg::Fpg{mdp.features(), {.iterations = 4, .episodes = 200}},
                 [&](const auto& learner) { return rpg::exact::value(mdp, learner.mixture()); });
}

TEST_CASE("PC-PG goes on from a checkpoint bit for bit, in the middle of a round too") {
  const auto mdp = small_lock();
  const rpg::PcPg learner{mdp.features(),
                          {.rounds = 2,
                           .covariance_episodes = 300,
                           .threshold = 20,
                           .explore = {.iterations = 2, .episodes = 100},
                           .exploit = {.iterations = 3, .episodes = 100},
                           .plain = GENERATE(false, true)}};
  check_resuming(mdp, learner,
                 [&](const auto& own) { return rpg::exact::value(mdp, own.cover()); });
}

TEST_CASE("A linear learner's file gives its policy alone, and fits no other learner") {
  const auto mdp = small_lock();
  rpg::Fpg learner{mdp.features(), {.iterations = 2, .episodes = 200}};
  rpg::Sampler sampler{mdp};
  rpg::train(learner, sampler);
  const fixtures::Scratch file;
  Checkpoint{learner}.save(file.path);
  const Checkpoint loaded = Checkpoint::load(file.path);

  rpg::SoftmaxPolicy policy{mdp.features()};
  loaded.restore(policy);
  CHECK(policy.parameters() == learner.policy().parameters());
  rpg::Fpg wider{rpg::OneHotFeatures{5, 2}};
  CHECK_THROWS_WITH(loaded.restore(wider), says("policy.parameters has shape"));
  rpg::PcPg balanced{mdp.features()};
  CHECK_THROWS_WITH(loaded.restore(balanced), says("it has no learner.cover"));
  CHECK(balanced.policy().parameters().isZero(0));
  const rpg::PcPg plain{mdp.features(), {.plain = true}};
  CHECK_THROWS_WITH(Checkpoint{plain}.restore(balanced), says("plain"));
  CHECK_THROWS_WITH(Checkpoint{plain}.restore(learner), says("no place for learner.cover"));
}
