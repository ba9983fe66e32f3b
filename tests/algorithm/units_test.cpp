// The units of actions, observations and rewards must not matter.

#include <array>
#include <cmath>
#include <limits>
#include <rpg/io/checkpoint.hpp>
#include <rpg/rpg.hpp>

#include "support/catch.hpp"
#include "support/fixtures.hpp"

namespace {

/// Some of the README's sliders side by side, for 20 steps. The best return is −0.27 for each.
template <int Size>
struct SlidersInUnits {
  using Values = Eigen::Array<double, Size, 1>;
  Values low = Values::Constant(-1);  // the action that stands for a full push to the left
  Values high = Values::Constant(1);
  Values reading_scale = Values::Ones();
  Values reading_offset = Values::Zero();
  double reward_scale = 1;
  double reward_offset = 0;
  bool terminates = false;
  Values x = Values::Zero();
  int time = 0;

  static rpg::Box observation_space() { return rpg::Box{Size}; }
  rpg::Box action_space() const { return {low.matrix(), high.matrix()}; }
  Eigen::Vector<double, Size> reading() const { return x * reading_scale + reading_offset; }

  Eigen::Vector<double, Size> reset(rpg::Rng& rng) {
    time = 0;
    for (double& position : x) position = rng.uniform(-1, 1);
    return reading();
  }

  rpg::Step<Eigen::Vector<double, Size>> step(const Eigen::VectorXd& action, rpg::Rng& /*rng*/) {
    x += 0.2 * (2 * (action.array() - low) / (high - low) - 1);
    const bool last = ++time == 20;
    return {reading(), reward_offset - reward_scale * x.square().sum(), last && terminates, last};
  }

  /// A policy's return in the plain units, for each slider.
  template <class P>
  double score(const P& policy) const {
    const double mean = rpg::evaluate(*this, policy, {.episodes = 200}).mean();
    return (mean - 20 * reward_offset) / reward_scale / Size;
  }
};

/// Each coordinate gets its own scale, from 1e-9 to 1e9, and an offset of many times that.
SlidersInUnits<2> in_random_units(rpg::Rng& rng) {
  const auto scale = [&] { return std::pow(10, rng.uniform(-9, 9)); };
  SlidersInUnits<2> env;
  for (Index i = 0; i < 2; ++i) {
    const double range = scale();
    env.low[i] = range * rng.uniform(-100, 100);
    env.high[i] = env.low[i] + range;
    env.reading_scale[i] = scale();
    env.reading_offset[i] = env.reading_scale[i] * std::pow(-10, rng.below(8));
  }
  env.reward_scale = scale();
  env.reward_offset = env.reward_scale * rng.uniform(-1000, 1000);
  return env;
}

template <template <class, class> class Learner>
double score_after_short_training(const SlidersInUnits<2>& env, double discount) {
  Learner<rpg::GaussianPolicy, rpg::EpisodeGuard> agent{
      rpg::GaussianPolicy{env, {.hidden = {16}}},
      {.discount = discount, .critic = {.hidden = {16}, .learning_rate = 5e-3}, .threads = 1}};
  rpg::Collector collector{env, {.batch_steps = 1000, .threads = 1}};
  rpg::train(agent, collector, {.steps = 30'000});
  return env.score(agent.policy());
}

rpg::Vector mean_and_sigma_of(const rpg::Box& actions, const rpg::GaussianOptions& options = {}) {
  rpg::GaussianPolicy policy{rpg::Box{1}, actions, {}, options};
  return Eigen::Vector2f{static_cast<float>(policy.act(Eigen::VectorXd::Ones(1))[0]),
                         std::exp(policy.parameters().tail(1)[0])};
}

}  // namespace

TEST_CASE("TRPO and PPO learn as well in any units, with others on each coordinate", "[slow]") {
  const int variant = GENERATE(0, 1, 2);
  const double discount = variant == 2 ? 1 : 0.99;
  const SlidersInUnits<2> plain{.terminates = variant == 1};
  const double trpo = score_after_short_training<rpg::Trpo>(plain, discount);
  const double ppo = score_after_short_training<rpg::Ppo>(plain, discount);
  REQUIRE(std::min(trpo, ppo) > -1);  // doing nothing gives −6.7

  for (const std::uint64_t seed : {1, 2}) {
    CAPTURE(variant, seed);
    rpg::Rng rng{seed, static_cast<std::uint64_t>(variant)};
    SlidersInUnits<2> env = in_random_units(rng);
    env.terminates = plain.terminates;
    CHECK(score_after_short_training<rpg::Trpo>(env, discount) == Approx(trpo).epsilon(0.1));
    CHECK(score_after_short_training<rpg::Ppo>(env, discount) == Approx(ppo).epsilon(0.1));
  }
}

TEST_CASE("SAC learns as well in any units, with others on each coordinate", "[slow]") {
  const auto score = [](const SlidersInUnits<2>& env) {
    rpg::Sac agent{rpg::SquashedGaussianPolicy{env, {.hidden = {16}}},
                   {.warmup_steps = 400,
                    .minibatch = 32,
                    .learning_rate = 3e-3,
                    .critic = {.hidden = {32, 32}, .learning_rate = 3e-3, .target_rate = 0.02},
                    .threads = 1}};
    rpg::Collector collector{env, {.batch_steps = 400, .threads = 1}};
    rpg::train(agent, collector, {.steps = 4000});
    return env.score(agent.policy());
  };
  const bool terminates = GENERATE(false, true);
  const double plain = score({.terminates = terminates});
  REQUIRE(plain > -1);  // doing nothing gives −6.7
  for (const std::uint64_t seed : {1, 2}) {
    CAPTURE(terminates, seed);
    rpg::Rng rng{seed, terminates ? 1U : 0U};
    SlidersInUnits<2> env = in_random_units(rng);
    env.terminates = terminates;
    CHECK(score(env) == near(plain, 0.15));
  }
}

TEST_CASE("The README's task is solved in everyday units, with the default options", "[slow]") {
  using Env = SlidersInUnits<1>;
  using One = Env::Values;
  const int row = GENERATE(range(0, 6));
  CAPTURE(row);
  const std::array<Env, 6> envs{
      Env{.low = One{5}, .high = One{35}},       Env{.low = One{0}, .high = One{1000}},
      Env{.low = One{-2000}, .high = One{2000}}, Env{.reward_offset = -100},
      Env{.reading_offset = One{5e6}},           Env{.reading_scale = One{1e-10}}};
  rpg::Trpo agent{rpg::GaussianPolicy{envs[row]}};
  rpg::Collector collector{envs[row]};
  rpg::train(agent, collector, {.steps = 80'000});
  CHECK(envs[row].score(agent.policy()) > -0.4);
}

TEST_CASE("A policy starts at the middle of the box, with noise in proportion to it") {
  constexpr double none = std::numeric_limits<double>::infinity();
  const auto starts_at = [](const rpg::Vector& found, double mean, double sigma) {
    CHECK(found[0] == Approx(mean));
    CHECK(found[1] == Approx(sigma));
  };
  const double sigma = std::exp(-0.5);
  starts_at(mean_and_sigma_of(rpg::Box{1, 5, 35}), 20, 15 * sigma);
  starts_at(mean_and_sigma_of(rpg::Box{1, 0, 2e-12}), 1e-12, 1e-12 * sigma);
  starts_at(mean_and_sigma_of(rpg::Box{1, 5, 35}, {.relative_log_std = 0}), 20, 15);
  starts_at(mean_and_sigma_of(rpg::Box{1}), 0, sigma);
  starts_at(mean_and_sigma_of(rpg::Box{1, -3.4e38, 3.4e38}), 0, sigma);
  starts_at(mean_and_sigma_of(rpg::Box{1, 100, none}), 101, sigma);
  starts_at(mean_and_sigma_of(rpg::Box{1, -none, -7}), -8, sigma);
  starts_at(mean_and_sigma_of(rpg::Box{1, 3, 3}), 3, sigma);

  // A log_std that is set is in the action's own units, even if it is the old default.
  starts_at(mean_and_sigma_of(rpg::Box{1, 5, 35}, {.log_std = -0.5}), 20, sigma);
  starts_at(mean_and_sigma_of(rpg::Box{1, 5, 35}, {.log_std = 2}), 20, std::exp(2));
}

TEST_CASE("An action with one bound is learnt, far from 0") {
  struct Heater {
    static rpg::Box observation_space() { return rpg::Box{1}; }
    static rpg::Box action_space() { return rpg::Box{1, 273, HUGE_VAL}; }
    static Eigen::VectorXd reset(rpg::Rng& /*rng*/) { return Eigen::VectorXd::Zero(1); }
    static rpg::Step<> step(const Eigen::VectorXd& kelvin, rpg::Rng& rng) {
      return {reset(rng), -std::pow(kelvin[0] - 276, 2), true};
    }
  };
  rpg::Trpo agent{rpg::GaussianPolicy{Heater{}, {.hidden = {4}}},
                  rpg::NoFilter{},
                  {.max_kl = 0.05, .critic = {.hidden = {4}, .epochs = 1}}};
  rpg::Collector collector{Heater{}, {.batch_steps = 300}};
  rpg::train(agent, collector, {.steps = 9000});
  auto policy = agent.policy();
  CHECK(policy.act(Eigen::VectorXd::Zero(1))[0] == near(276, 0.1));
}

TEST_CASE("A run in odd units resumes with the same bits, and its policy ships") {
  rpg::Rng rng{GENERATE(1U, 2U)};
  SlidersInUnits<2> env = in_random_units(rng);
  env.reading_offset[0] = 1e8 * env.reading_scale[0];
  env.terminates = true;
  const auto new_agent = [&] {
    return rpg::Ppo{rpg::GaussianPolicy{env, {.hidden = {4}}},
                    {.epochs = 1, .critic = {.hidden = {4}, .epochs = 1}}};
  };
  auto agent = new_agent();
  auto resumed = new_agent();
  rpg::Collector collector{env, {.batch_steps = 200}};
  rpg::train(agent, collector, {.steps = 400});
  const rpg::io::Checkpoint checkpoint{agent};
  checkpoint.restore(resumed);

  const Eigen::Vector2d reading = env.reset(rng);
  auto policy = agent.policy();
  CHECK(checkpoint.policy<rpg::GaussianPolicy>().act(reading) == policy.act(reading));

  const rpg::Batch batch = collector.collect(policy).batch;
  REQUIRE(agent.update(batch).outcome == rpg::Outcome::stepped);
  resumed.update(batch);
  CHECK(fixtures::same_bits(resumed.policy().parameters(), agent.policy().parameters()));
  CHECK(resumed.value(reading) == agent.value(reading));
}

TEST_CASE("The value is that of the true rewards, also after episodes stop having one length") {
  struct Countdown {
    const int* length;
    double left = 0;

    static rpg::Box observation_space() { return rpg::Box{1}; }
    static rpg::Discrete action_space() { return rpg::Discrete{2}; }
    Eigen::VectorXd reset(rpg::Rng& /*rng*/) {
      return Eigen::VectorXd::Constant(1, left = *length);
    }
    rpg::Step<> step(int /*action*/, rpg::Rng& rng) {
      return {Eigen::VectorXd::Constant(1, --left), 10 + 0.1 * rng.normal(), left == 0};
    }
  };
  int length = 4;
  const Countdown env{&length};
  rpg::Trpo agent{rpg::CategoricalPolicy{env, {.hidden = {}}},
                  rpg::NoFilter{},
                  {.discount = 0.5, .critic = {.hidden = {8}, .learning_rate = 0.02, .lambda = 1}}};
  rpg::Collector collector{env, {.batch_steps = 200}};
  for (; length <= 5; ++length) {
    rpg::train(agent, collector, {.steps = 4000});
    CHECK(agent.value(Eigen::VectorXd::Constant(1, 1)) == near(10, 0.3));
    CHECK(agent.value(Eigen::VectorXd::Constant(1, 3)) == near(17.5, 0.3));
  }
}
