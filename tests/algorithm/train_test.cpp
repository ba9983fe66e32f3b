#include <cmath>
#include <numeric>
#include <rpg/rpg.hpp>
#include <vector>

#include "envs/cart_pole.hpp"
#include "support/catch.hpp"
#include "support/fixtures.hpp"

namespace {

/// Pays 1 at each of five steps, and shows nothing of the time.
struct FiveSteps {
  bool ends_in_fall = false;
  int time = 0;

  static rpg::Box observation_space() { return rpg::Box{2}; }
  static rpg::Box action_space() { return rpg::Box{1}; }

  Eigen::Vector2d reset(rpg::Rng& /*rng*/) {
    time = 0;
    return {1, 1};
  }

  rpg::Step<Eigen::Vector2d> step(const Eigen::VectorXd& /*action*/, rpg::Rng& /*rng*/) {
    const bool last = ++time == 5;
    return {{1, 1}, 1, last && ends_in_fall, last};
  }
};

/// One step, costing the squared distance to a target that is shown on top of an offset.
struct Bandit {
  double offset = 0;
  double target = 0;

  static rpg::Box observation_space() { return rpg::Box{2}; }
  static rpg::Box action_space() { return rpg::Box{1}; }

  Eigen::Vector2d reset(rpg::Rng& rng) {
    target = rng.uniform(-1, 1);
    return {offset + target, offset};
  }

  rpg::Step<Eigen::Vector2d> step(const Eigen::VectorXd& action, rpg::Rng& /*rng*/) const {
    return {{offset, offset}, -std::pow(action[0] - target, 2), true};
  }
};

/// The mean return over the second half of training, and over three seeds.
template <class F>
double cart_pole_return(F filter, double eps) {
  const envs::CartPole env;
  std::vector<double> late;
  for (const std::uint64_t seed : {1, 2, 3}) {
    rpg::Trpo agent{rpg::CategoricalPolicy{env, {.hidden = {16}, .seed = seed}},
                    filter,
                    {.critic = {.hidden = {16}, .epochs = 5, .learning_rate = 5e-3}, .seed = seed}};
    rpg::Collector collector{env, rpg::Adversary{rpg::FlipSteps{1000}, {eps}}, {.seed = seed}};
    rpg::train(agent, collector, {.steps = 160'000}, [&](const rpg::Progress& progress) {
      if (progress.steps > 80'000) late.push_back(progress.true_return);
    });
  }
  return std::reduce(late.begin(), late.end()) / static_cast<double>(late.size());
}

template <class A, class Data>
concept LearnsFrom = requires(A agent, Data data) {
  agent.update(data);
};
static_assert(LearnsFrom<rpg::Trpo<rpg::GaussianPolicy>, rpg::Batch>);
static_assert(!LearnsFrom<rpg::Trpo<rpg::GaussianPolicy>, rpg::Rollout>);
static_assert(!LearnsFrom<rpg::Trpo<rpg::GaussianPolicy>, rpg::Truth>);

}  // namespace

TEST_CASE("A time limit bootstraps, and a fall on the very last step does not") {
  const FiveSteps env{.ends_in_fall = GENERATE(false, true)};
  rpg::Trpo agent{rpg::GaussianPolicy{env, {.hidden = {}}},
                  rpg::NoFilter{},
                  {.discount = 0.9, .critic = {.hidden = {8}, .lambda = 1}}};
  rpg::Collector collector{env, {.batch_steps = 100}};
  rpg::train(agent, collector, {.steps = 4000});
  const double until_the_fall = (1 + 1.9 + 2.71 + 3.439 + 4.0951) / 5;
  CHECK(agent.value(Eigen::Vector2d{1, 1}) == near(env.ends_in_fall ? until_the_fall : 10, 0.03));
}

TEST_CASE("A quadratic bandit is solved and σ shrinks, also with observations near 1000") {
  const Bandit env{.offset = GENERATE(0.0, 1000.0)};
  rpg::Trpo agent{rpg::GaussianPolicy{env, {.hidden = {8}}},
                  rpg::NoFilter{},
                  {.max_kl = 0.05, .critic = {.hidden = {8}}}};
  rpg::Collector collector{env, {.batch_steps = 500}};
  CHECK(rpg::train(agent, collector, {.steps = 20'000}).true_return > -0.01);

  auto policy = agent.policy();
  CHECK(policy.parameters().tail(1)[0] < -2.5);
  CHECK(policy.act(Eigen::Vector2d{env.offset + 0.6, env.offset})[0] == near(0.6, 0.05));
}

TEST_CASE("On CartPole the attack ruins TRPO, and FPG learns", "[slow]") {
  CHECK(cart_pole_return(rpg::NoFilter{}, 0) > 300);
  CHECK(cart_pole_return(rpg::NoFilter{}, 0.02) < 50);
  CHECK(cart_pole_return(rpg::FilteredCg{0.02}, 0.02) > 300);
}

TEST_CASE("One seed gives the same bits, run after run and on any number of threads", "[threads]") {
  const auto run = [](std::uint64_t seed, Index threads) {
    const fixtures::Walk env;
    rpg::Trpo agent{rpg::GaussianPolicy{env}, rpg::FilteredCg{0.05}, {.threads = threads}};
    rpg::Collector collector{env,
                             rpg::Adversary{rpg::FlipRewards{}, {.eps = 0.05}},
                             {.batch_steps = 1500, .seed = seed, .threads = threads}};
    rpg::train(agent, collector, {.steps = 4500});
    return agent.policy().parameters();
  };
  const rpg::Vector first = run(1, 1);
  for (const Index threads : {1, 2, 5}) CHECK(fixtures::same_bits(run(1, threads), first));
  CHECK_FALSE(fixtures::same_bits(run(2, 1), first));
}

TEST_CASE("Progress grades the filter against the truth, and a callback can stop the run") {
  struct HalveSecondEpisode {
    static void inspect(const rpg::Evidence& /*evidence*/, rpg::Verdict& verdict) {
      verdict.scale_episode(1, 0.5, "second");
      verdict.scale_step(0, 0, "first");
    }
  };
  rpg::Trpo agent{rpg::GaussianPolicy{FiveSteps{}}, HalveSecondEpisode{}};
  rpg::Collector collector{
      FiveSteps{}, rpg::Adversary{rpg::FlipRewards{}, {.eps = 0.5}}, {.batch_steps = 20}};
  std::vector<Index> steps;
  const rpg::Progress last = rpg::train(agent, collector, {}, [&](const rpg::Progress& progress) {
    steps.push_back(progress.steps);
    return progress.iteration < 3;
  });
  CHECK(steps == std::vector<Index>{20, 40, 60});
  CHECK(last.episodes == 12);
  CHECK(last.true_return == 5);
  CHECK(last.corrupted_steps == 10);  // the second and fourth episodes
  CHECK(last.corrupted_cut == 0.25);
  CHECK(last.clean_cut == 0.1);
  CHECK_THROWS_WITH(rpg::train(agent, collector, {.steps = 0}), says("steps is 0"));
}

TEST_CASE("A learner given options and no filter takes the guard") {
  const rpg::GaussianPolicy policy{rpg::Box{3}, rpg::Box{2}, {.hidden = {4}}};
  rpg::Rng rng{1};
  const rpg::Batch batch{fixtures::random_episodes(policy, 10, 20, rng)};
  const auto after = [&](auto agent) {
    static_assert(std::same_as<decltype(agent.filter()), const rpg::EpisodeGuard&>);
    agent.update(batch);
    return agent.policy().parameters();
  };
  CHECK(after(rpg::Trpo{policy, {.max_kl = 0.1}}) != after(rpg::Trpo{policy}));
  CHECK(after(rpg::Ppo{policy, {.learning_rate = 0.1}}) != after(rpg::Ppo{policy}));
}
