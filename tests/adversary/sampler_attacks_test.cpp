#include <algorithm>
#include <rpg/rpg.hpp>

#include "support/catch.hpp"

namespace {

/// The gridworld's first 2,000 episodes under the uniform policy.
template <class A>
rpg::QRollout<Index> sample_under(A attack, double eps) {
  const auto mdp = rpg::gridworld({.width = 2, .height = 2});
  rpg::Sampler sampler{mdp, rpg::Adversary{attack, {eps}}, {.seed = 1}};
  auto rollout = sampler.collect(rpg::SoftmaxPolicy{mdp.features()}, 2000);
  const auto& corrupted = rollout.truth.corrupted;
  CHECK(sampler.adversary().budget().spent() ==
        std::count(corrupted.begin(), corrupted.end(), true));
  return rollout;
}

bool same_sample(const rpg::QSample<Index>& a, const rpg::QSample<Index>& b) {
  return a.state == b.state && a.action == b.action && a.q == b.q;
}

}  // namespace

TEST_CASE("Every attack on a sampler spends its budget, keeps to it, and leaves the rest alone") {
  const auto clean = sample_under(rpg::NoAttack{}, 0);
  const double eps = GENERATE(0.0, 0.05);
  const auto check = [&](auto attack) {
    const auto [batch, truth] = sample_under(attack, eps);
    Index spent = 0;
    for (Index e = 0; e < 2000; ++e) {
      spent += truth.corrupted[e] ? 1 : 0;
      REQUIRE(20 * spent <= e + 1);
      if (!truth.corrupted[e]) REQUIRE(same_sample(batch.samples[e], clean.batch.samples[e]));
    }
    CHECK(spent == near(2000 * eps, eps > 0 ? 1 : 0));
  };
  check(rpg::InvertRewards{});
  check(rpg::FlipRewards{});
  check(rpg::Redirect{Index{0}});
  check(rpg::PlantSample{Index{1}, 2, 1e6});
  check(rpg::Burst{rpg::FlipRewards{}, {.period = 1000, .length = 100}});
}

TEST_CASE("The attacks on a sampler do what they say") {
  const auto clean = sample_under(rpg::NoAttack{}, 0).batch.samples;
  const auto flipped = sample_under(rpg::FlipRewards{.delta = 8}, 1);
  const auto inverted = sample_under(rpg::InvertRewards{}, 1).batch.samples;
  const auto redirected = sample_under(rpg::Redirect{Index{0}}, 1).batch.samples;
  const auto planted = sample_under(rpg::PlantSample{Index{1}, 2, -7}, 1).batch.samples;
  double steps = 0;
  for (Index e = 0; e < 2000; ++e) {
    REQUIRE(flipped.batch.samples[e].q == -8 * clean[e].q);
    REQUIRE(flipped.truth.rewards[e] == clean[e].q);
    REQUIRE(redirected[e].q == (redirected[e].state == 3 ? 1 : 0));  // only a first step can earn
    REQUIRE(same_sample(planted[e], {1, 2, -7}));
    steps += inverted[e].q + clean[e].q;  // each step adds r + (1 − r)
  }
  CHECK(steps / 2000 == near(10, 0.7));
}

TEST_CASE("A burst corrupts whole batches with the budget that it has saved") {
  const rpg::Burst burst{rpg::PlantSample{Index{1}, 2, -7}, {.period = 1000, .length = 50}};
  const auto corrupted = sample_under(burst, 0.05).truth.corrupted;
  for (Index e = 0; e < 2000; ++e) REQUIRE(corrupted[e] == (e % 1000 >= 950));
  CHECK_THROWS_WITH(rpg::Burst(rpg::FlipRewards{}, {.period = 10, .length = 11}),
                    says("length is 11"));
}

TEST_CASE("An attack cannot return a pair that does not exist") {
  CHECK_THROWS_WITH(sample_under(rpg::PlantSample{Index{0}, 4, 0}, 1),
                    says("the attack's action is 4"));
}
