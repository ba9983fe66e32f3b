// Training under faults of single steps. Each fault must hurt the guard that has no repair, or
// repair's success would prove nothing.

#include <cstdint>
#include <memory>
#include <rpg/io/checkpoint.hpp>
#include <rpg/rpg.hpp>
#include <vector>

#include "envs/cart_pole.hpp"
#include "envs/two_arms.hpp"
#include "setup/agents.hpp"
#include "setup/any_attack.hpp"
#include "support/catch.hpp"
#include "support/fixtures.hpp"
#include "support/slider.hpp"

namespace {

using fixtures::Slider;

/// A small learner with the guard, and its collector.
template <class E, class P = rpg::GaussianPolicy>
struct FaultyRun {
  E env{};
  setup::AnyAttack attack{};
  rpg::GuardOptions guard{};
  const char* algo = "trpo";
  Index episode_steps = 20;
  double eps = 0;
  Index threads = 1;
  std::uint64_t seed = 1;

  setup::Settings settings() const {
    const rpg::CriticOptions critic{.hidden = {16}, .epochs = 5, .learning_rate = 5e-3};
    setup::Settings s;
    s.algo = algo;
    s.guard = guard;
    s.trpo = {.critic = critic, .seed = seed, .threads = threads};
    s.ppo = {
        .epochs = 5, .learning_rate = 2e-3, .critic = critic, .seed = seed, .threads = threads};
    return s;
  }

  std::unique_ptr<setup::AnyAgent<P>> owned =
      setup::make_agent(P{env, {.hidden = {16}, .seed = seed}}, settings());
  setup::AnyAgent<P>& agent = *owned;
  rpg::Collector<E, setup::AnyAttack> collector{
      env,
      {attack, {eps}},
      {.batch_steps = 2000, .max_episode_steps = episode_steps, .seed = seed, .threads = threads}};
  rpg::Progress progress{};

  /// Trains on to so many steps, and returns the policy's clean return.
  double train_to(Index steps) {
    progress = rpg::train(agent, collector, {steps, progress});
    return rpg::evaluate(env, agent.policy(), {.episodes = 100, .max_episode_steps = episode_steps})
        .mean();
  }
};

template <class... Faults>
setup::AnyAttack only(const Faults&... faults) {
  setup::AnyAttack attack;
  (attack.add(setup::any_fault(faults)), ...);
  return attack;
}

}  // namespace

// On Slider the best return is −0.27, and doing nothing gives −6.7.

TEST_CASE("Each fault of single steps hurts the guard alone, but not with repair", "[slow]") {
  namespace faults = rpg::faults;
  const std::vector<setup::AnyAttack> cases{
      only(faults::Dropout{0.3}),
      only(faults::Sentinel{0.2}),
      only(faults::Flip{0.1}),
      only(faults::Uniform{0.3, -300, 300}),
      only(faults::Uniform{0.7, -25, 0}),  // the range of the honest rewards
      only(faults::Targeted{0.2}),
      only(faults::Dropout{0.01}, faults::Sentinel{0.01}, faults::Uniform{0.3})};
  const int which = GENERATE(range(0, 7));
  CAPTURE(which);
  const bool stated = which == 5;  // A targeted fault is mended only if the reward has no luck.
  const auto run = [&](bool repair) {
    return FaultyRun<Slider>{.attack = cases[which],
                             .guard = {.repair = repair, .deterministic_reward = stated}}
        .train_to(40'000);
  };
  CHECK(run(false) < -0.6);
  CHECK(run(true) > -0.45);
}

TEST_CASE("PPO has repair too, and so has a learner of discrete actions", "[slow]") {
  const auto attack = GENERATE(only(rpg::faults::Dropout{0.01}, rpg::faults::Flip{0.03}),
                               only(rpg::faults::Uniform{0.5, -300, 300}));
  const auto run = [&](bool repair) {
    double mean = 0;
    for (const std::uint64_t seed : {1, 2, 3, 4, 5}) {
      FaultyRun<envs::CartPole, rpg::CategoricalPolicy> pole{.attack = attack,
                                                             .guard = {.repair = repair},
                                                             .algo = "ppo",
                                                             .episode_steps = 200,
                                                             .seed = seed};
      mean += pole.train_to(20'000) / 5;
    }
    return mean;
  };
  CHECK(run(false) < 170);
  CHECK(run(true) > 180);
}

TEST_CASE("A useless reading that is NaN 1% of the time costs long episodes nothing", "[slow]") {
  const auto run = [](double nan_rate, bool repair) {
    FaultyRun<Slider> slider{
        .env = {.nan_rate = nan_rate}, .guard = {.repair = repair}, .episode_steps = 500};
    slider.train_to(80'000);
    return rpg::evaluate(slider.env, slider.agent.policy(),
                         {.episodes = 100, .max_episode_steps = 20})
        .mean();
  };
  CHECK(run(0.01, false) < -3);
  CHECK(run(0.01, true) > -0.6);
}

TEST_CASE("The default learner finds the lucky arm, and mends none of its luck", "[slow]") {
  FaultyRun<envs::TwoArms, rpg::CategoricalPolicy> run{.episode_steps = 50};
  rpg::train(run.agent, run.collector, {.steps = 100'000},
             [](const rpg::Progress& progress) { REQUIRE(progress.clean_mended == 0); });
  CHECK(rpg::evaluate(run.env, run.agent.policy(), {.episodes = 500, .sample = true}).mean() > 140);
}

// It has the default networks. With the 16 units of FaultyRun, about one seed in three fails.
TEST_CASE("An honest minority that appears late is learnt, with repair and without", "[slow]") {
  const rpg::GuardOptions guard{.repair = GENERATE(false, true)};
  double mean = 0;
  for (const std::uint64_t seed : {1, 2, 3}) {
    double share = 0;
    const Slider env{.share_with_set_point = &share};
    rpg::Trpo agent{
        rpg::GaussianPolicy{env, {.seed = seed}}, rpg::EpisodeGuard{guard}, {.seed = seed}};
    rpg::Collector collector{env, {.max_episode_steps = 40, .seed = seed}};
    const auto return_after = [&](Index more_steps) {
      rpg::train(agent, collector, {.steps = more_steps});
      return rpg::evaluate(env, agent.policy(), {.episodes = 100, .max_episode_steps = 40}).mean();
    };
    REQUIRE(return_after(60'000) > -0.6);
    share = 0.3;
    mean += return_after(160'000) / 3;
  }
  CHECK(mean > -3);  // It would be near −12 if the set point were ignored.
}

TEST_CASE("A steady attacker never gets in with full weight", "[slow]") {
  FaultyRun<Slider> run{.attack = setup::AnyAttack{rpg::FlipRewards{}}, .eps = 0.2};
  CHECK(run.train_to(100'000) > -0.45);
  CHECK(run.progress.corrupted_cut > 0.5);  // A flip of a reward near 0 pulls little anyway.
}

TEST_CASE("An outage that outlasts the guard's patience does no lasting harm", "[slow]") {
  FaultyRun<Slider> run{
      .env = {.offset = 3}, .attack = setup::AnyAttack{rpg::Outage{50'000, 40'000}}, .eps = 1};
  REQUIRE(run.train_to(50'000) > -0.45);
  const rpg::Vector before = run.agent.policy().parameters();
  REQUIRE(run.train_to(90'000) < -3);  // The guard has believed the outage.

  // The learner from before the outage is in the checkpoint too.
  FaultyRun<Slider> resumed{.env = run.env, .attack = run.attack, .eps = 1};
  rpg::io::Checkpoint{run.agent, run.collector, run.progress}.restore(
      resumed.agent, resumed.collector, resumed.progress);
  CHECK(resumed.train_to(92'000) > -0.45);
  CHECK(fixtures::same_bits(resumed.agent.policy().parameters(), before));
  CHECK(resumed.train_to(100'000) > -0.45);
  CHECK(resumed.progress.report.outcome == rpg::Outcome::stepped);
}

TEST_CASE("With repair, one seed gives the same bits on any threads and after a resume") {
  const auto attack = only(rpg::faults::Sentinel{0.02}, rpg::faults::Flip{0.1});
  FaultyRun<Slider> whole{.attack = attack};
  whole.train_to(6000);
  CHECK(whole.progress.corrupted_mended > 0.7);  // A flip of a reward near 0 cannot be seen.
  CHECK(whole.progress.clean_mended < 0.03);

  FaultyRun<Slider> first{.attack = attack, .threads = 3};
  first.train_to(4000);
  FaultyRun<Slider> second{.attack = attack, .threads = 2};
  rpg::io::Checkpoint{first.agent, first.collector, first.progress}.restore(
      second.agent, second.collector, second.progress);
  second.train_to(6000);
  CHECK(fixtures::same_bits(second.agent.policy().parameters(), whole.agent.policy().parameters()));

  // The shipped policy has learnt the error code, and reads it as missing.
  auto policy = rpg::io::Checkpoint{second.agent}.policy<rpg::GaussianPolicy>();
  const Eigen::VectorXd missing = policy.act(Eigen::Vector2d{std::nan(""), 0});
  CHECK(policy.act(Eigen::Vector2d{65535, 0}) == missing);
  CHECK(policy.act(Eigen::Vector2d{65534, 0}) != missing);
}

TEST_CASE("The paper's baselines have no repair, and the guard has it unless it is turned off") {
  const rpg::GaussianPolicy policy{rpg::Box{3}, rpg::Box{2}, {.hidden = {4}}};
  rpg::Rng rng{1};
  auto episodes = fixtures::random_episodes(policy, 4, 20, rng);
  episodes[1].observations(2, 5) = NAN;
  const auto found = [&](auto agent) {
    return agent.update(rpg::Batch{episodes}).repairs.findings;
  };
  const std::vector<rpg::Finding> one{{2, rpg::Anomaly::not_finite, 1}};
  CHECK(found(rpg::Trpo{policy}) == one);
  CHECK(found(rpg::Ppo{policy, rpg::EpisodeGuard{}}) == one);
  CHECK(found(rpg::Trpo{policy, rpg::EpisodeGuard{{.repair = false}}}).empty());
  CHECK(found(rpg::Trpo{policy, rpg::NoFilter{}}).empty());
  CHECK(found(rpg::Trpo{policy, rpg::FilteredCg{}}).empty());
}

TEST_CASE("The policy learns from a reading as it saw it, and not as it was mended") {
  rpg::Rng rng{1};
  const rpg::GaussianPolicy policy{rpg::Box{3}, rpg::Box{2}, {.hidden = {4}}};
  auto episodes = fixtures::random_episodes(policy, 4, 20, rng);
  const auto scores = [&](float reading) {
    episodes[1].observations(2, 5) = reading;
    return rpg::Trpo{policy}.examine(rpg::Batch{episodes}, [&](const rpg::Evidence& evidence) {
      CHECK(evidence.batch[1].observations.allFinite());
      return evidence.scores.times(policy.parameters());
    });
  };
  CHECK(fixtures::same_bits(scores(NAN), scores(0)));  // The policy reads NaN as the mean, 0.
}
