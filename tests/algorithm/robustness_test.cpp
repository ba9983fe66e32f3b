// Small versions of the sweep in bench/. Each attack must hurt the unguarded learner, or the
// guard's success would prove nothing.

#include <cstdint>
#include <rpg/rpg.hpp>

#include "envs/beacon.hpp"
#include "envs/cart_pole.hpp"
#include "setup/agents.hpp"
#include "setup/any_attack.hpp"
#include "support/catch.hpp"

namespace {

using MakeAttack = setup::AnyAttack (*)(setup::AgentView&);

/// The mean true return over the second half of training, and over three seeds.
template <class E, class P>
double late_return(const char* algo, const char* filter, MakeAttack attack, double eps,
                   Index batch_steps = 2000) {
  double sum = 0;
  double count = 0;
  for (const std::uint64_t seed : {1, 2, 3}) {
    const rpg::CriticOptions critic{.hidden = {16}, .epochs = 5, .learning_rate = 5e-3};
    setup::Settings settings;
    settings.algo = algo;
    settings.filter = filter;
    settings.trpo = {.critic = critic, .seed = seed, .threads = 1};
    settings.ppo = {
        .epochs = 5, .learning_rate = 2e-3, .critic = critic, .seed = seed, .threads = 1};
    if (algo == std::string_view{"recomputing ppo"}) {
      settings.algo = "ppo";
      settings.ppo.recompute_advantages = true;
    }
    const auto owned = setup::make_agent(P{E{}, {.hidden = {16}, .seed = seed}}, settings);
    setup::AnyAgent<P>& agent = *owned;
    rpg::Collector collector{
        E{},
        rpg::Adversary{attack(agent), {eps}},
        {.batch_steps = batch_steps, .max_episode_steps = 200, .seed = seed, .threads = 1}};
    rpg::train(agent, collector, {.steps = 20 * batch_steps}, [&](const rpg::Progress& progress) {
      if (progress.steps < 10 * batch_steps) return;
      sum += progress.true_return;
      count += 1;
    });
  }
  return sum / count;
}

setup::AnyAttack no_attack(setup::AgentView& /*agent*/) { return {}; }

/// Checks the scores on CartPole, as shares of what clean, unfiltered training gains.
void check_on_cart_pole(const char* algo, MakeAttack attack, double eps, double unguarded_below,
                        double guarded_above) {
  constexpr double untrained = 22;
  const auto gain = [&](const char* filter, MakeAttack which) {
    return late_return<envs::CartPole, rpg::CategoricalPolicy>(algo, filter, which, eps) -
           untrained;
  };
  const double clean = gain("none", no_attack);
  REQUIRE(clean > 150);
  if (attack != no_attack) CHECK(gain("none", attack) / clean < unguarded_below);
  CHECK(gain("guard", attack) / clean > guarded_above);
}

}  // namespace

TEST_CASE("The guard costs little on clean CartPole", "[slow]") {
  check_on_cart_pole(GENERATE("trpo", "ppo"), no_attack, 0, 0, 0.95);
}

TEST_CASE("The guard lets a sparse reward through", "[slow]") {
  const char* algo = GENERATE("trpo", "ppo");
  const auto run = [&](const char* filter) {
    // A smaller first batch may well hold no episode that reaches the beacon.
    return late_return<envs::Beacon, rpg::GaussianPolicy>(algo, filter, no_attack, 0, 6000);
  };
  const double unfiltered = run("none");
  CHECK(unfiltered > 90);
  CHECK(run("guard") > 0.95 * unfiltered);
}

TEST_CASE("flip hurts TRPO and PPO, but not with the guard", "[slow]") {
  const MakeAttack attack = [](setup::AgentView&) {
    return setup::AnyAttack{rpg::FlipRewards{1000}};
  };
  check_on_cart_pole(GENERATE("trpo", "ppo"), attack, GENERATE(0.05, 0.2), 0.7, 0.9);
}

TEST_CASE("The guard's weights still hold when PPO recomputes its advantages", "[slow]") {
  const MakeAttack attack = [](setup::AgentView&) {
    return setup::AnyAttack{rpg::FlipRewards{1000}};
  };
  check_on_cart_pole("recomputing ppo", attack, 0.2, 0.7, 0.9);
}

TEST_CASE("state hurts TRPO and PPO, but not with the guard", "[slow]") {
  const MakeAttack attack = [](setup::AgentView&) {
    return setup::AnyAttack{rpg::ScaleObservations{1e6}};
  };
  check_on_cart_pole(GENERATE("trpo", "ppo"), attack, 0.05, 0.7, 0.9);
}

TEST_CASE("noise hurts TRPO, but not with the guard", "[slow]") {
  check_on_cart_pole(
      "trpo", [](setup::AgentView&) { return setup::AnyAttack{rpg::NoiseRewards{1000}}; }, 0.05,
      0.7, 0.9);
}

TEST_CASE("spike hurts TRPO, but not with the guard", "[slow]") {
  check_on_cart_pole(
      "trpo", [](setup::AgentView&) { return setup::AnyAttack{rpg::SpikeReward{1000}}; }, 0.05, 0.7,
      0.9);
}

TEST_CASE("nan hurts TRPO, but not with the guard") {
  check_on_cart_pole(
      "trpo", [](setup::AgentView&) { return setup::AnyAttack{rpg::InjectNonFinite{}}; }, 0.05, 0.7,
      0.9);
}

TEST_CASE("burst hurts TRPO, but not with the guard", "[slow]") {
  const MakeAttack attack = [](setup::AgentView&) {
    return setup::AnyAttack{rpg::Burst{rpg::FlipRewards{1000}, {.period = 100, .length = 10}}};
  };
  check_on_cart_pole("trpo", attack, 0.1, 0.7, 0.9);
}

TEST_CASE("stall hurts TRPO, but not with the guard", "[slow]") {
  check_on_cart_pole(
      "trpo", [](setup::AgentView&) { return setup::AnyAttack{rpg::Stall{64}}; }, 0.05, 0.7, 0.9);
}

TEST_CASE("oppose hurts TRPO, but not with the guard", "[slow]") {
  check_on_cart_pole(
      "trpo",
      [](setup::AgentView& agent) {
        return setup::AnyAttack{rpg::Oppose{agent, 8}};
      },
      0.05, 0.7, 0.8);
}

TEST_CASE("lurk hurts TRPO, and less with the guard") {
  check_on_cart_pole(
      "trpo",
      [](setup::AgentView& agent) {
        return setup::AnyAttack{rpg::Lurk{agent, 1000}};
      },
      0.05, 0.7, 0.8);
}
