#include <algorithm>
#include <cmath>
#include <rpg/rpg.hpp>
#include <vector>

#include "support/catch.hpp"
#include "support/dense.hpp"
#include "support/fixtures.hpp"

namespace {

rpg::GaussianPolicy ppo_policy() { return {rpg::Box{3}, rpg::Box{2}, {.hidden = {6}}}; }

struct CutFirst {
  static void inspect(const rpg::Evidence& /*evidence*/, rpg::Verdict& verdict) {
    verdict.scale_episode(0, 0, "came first");
  }
};

template <class P>
void compare_loss_gradient(const P& fresh, const dense::Policy& oracle) {
  rpg::Rng rng{GENERATE(1U, 2U)};
  const P policy = fixtures::scrambled(fresh, rng);
  const auto samples =
      fixtures::Prepared{policy, rpg::Batch{fixtures::random_episodes(policy, 1, 60, rng)}}.samples;
  const rpg::Vector advantages = fixtures::random_vector(60, rng);
  const rpg::Vector emphasis = fixtures::random_vector(60, rng).cwiseAbs();
  const auto log_probability = [&](const Eigen::VectorXd& theta, Index i) {
    return oracle.log_probability(theta, samples.inputs.col(i).template cast<double>(),
                                  samples.actions.col(i).template cast<double>());
  };
  rpg::Vector old(60);
  for (Index i = 0; i < 60; ++i) {
    old[i] = static_cast<float>(log_probability(policy.parameters().template cast<double>(), i));
  }

  std::vector<Index> steps;
  for (Index i = 59; i > 0; i -= 2) steps.push_back(i);
  Index clipped = 0;
  const auto loss = [&](const Eigen::VectorXd& theta) {
    double sum = 0;
    clipped = 0;
    for (const Index i : steps) {
      const double ratio = std::exp(log_probability(theta, i) - old[i]);
      const double held = std::clamp(ratio, 0.8, 1.2) * advantages[i];
      clipped += held < ratio * advantages[i] ? 1 : 0;
      sum -= emphasis[i] * std::min(ratio * advantages[i], held) / 30;
    }
    return sum;
  };

  const Index size = policy.parameters().size();
  const rpg::Vector moved = policy.parameters() + 0.2F * fixtures::random_vector(size, rng);
  Eigen::VectorXd expected(size);
  for (Index j = 0; j < size; ++j) {
    const Eigen::VectorXd h = 1e-6 * Eigen::VectorXd::Unit(size, j);
    expected[j] = (loss(moved.cast<double>() + h) - loss(moved.cast<double>() - h)) / 2e-6;
  }
  CHECK((clipped > 0 && clipped < 30));
  rpg::detail::ClippedLoss<P> ours{policy, samples, advantages, old, 0.2};
  CHECK(fixtures::relative_error(ours.gradient(moved, steps, emphasis), expected) < 1e-4);
}

}  // namespace

TEST_CASE("PPO's gradient matches finite differences of the clipped loss") {
  using Head = dense::Policy::Head;
  SECTION("Gaussian") { compare_loss_gradient(ppo_policy(), {{3, 6, 2}, Head::learned_std}); }
  SECTION("categorical") {
    compare_loss_gradient(rpg::CategoricalPolicy{rpg::Box{3}, rpg::Discrete{4}, {.hidden = {5}}},
                          {{3, 5, 4}, Head::categorical});
  }
}

TEST_CASE("PPO gains, reports its KL, and ignores what the filter cut") {
  rpg::Rng rng{1};
  auto episodes = fixtures::random_episodes(ppo_policy(), 4, 100, rng);
  rpg::Ppo agent{ppo_policy(), CutFirst{}, {.discount = 0, .normalise_observations = false}};
  rpg::Ppo attacked = agent;
  const rpg::Report report = agent.update(rpg::Batch{episodes});
  CHECK(report.gain > 0);

  const dense::Policy oracle{{3, 6, 2}, dense::Policy::Head::learned_std};
  double kl = 0;
  for (Index i = 100; i < 400; ++i) {
    kl += oracle.kl(ppo_policy().parameters().cast<double>(),
                    agent.policy().parameters().cast<double>(),
                    episodes[i / 100].observations.col(i % 100).cast<double>()) /
          300;
  }
  CHECK(report.kl == Approx(kl).epsilon(1e-3));

  episodes[0].rewards.setConstant(std::nan(""));
  episodes[0].observations *= 1e9;
  attacked.update(rpg::Batch{episodes});
  CHECK(fixtures::same_bits(attacked.policy().parameters(), agent.policy().parameters()));
}

TEST_CASE("A step that PPO cannot take leaves the policy's bits") {
  rpg::Rng rng{1};
  auto episodes = fixtures::random_episodes(ppo_policy(), 2, 20, rng);
  const bool flat = GENERATE(false, true);
  for (auto& episode : episodes) episode.rewards.setConstant(flat ? 3 : std::nan(""));
  rpg::Ppo agent{ppo_policy(), rpg::NoFilter{}, {.discount = 0}};
  CHECK(agent.update(rpg::Batch{episodes}).outcome ==
        (flat ? rpg::Outcome::no_gradient : rpg::Outcome::not_finite));
  CHECK(fixtures::same_bits(agent.policy().parameters(), ppo_policy().parameters()));
}

TEST_CASE("PPO takes every filter, and gives the same bits on any number of threads") {
  const auto check = [](auto filter) {
    const auto run = [&](Index threads) {
      const fixtures::Walk env;
      rpg::Ppo agent{
          rpg::GaussianPolicy{env, {.hidden = {8}}}, filter, {.epochs = 2, .threads = threads}};
      rpg::Collector collector{env,
                               rpg::Adversary{rpg::Oppose{agent, 50}, {.eps = 0.01}},
                               {.batch_steps = 1500, .threads = threads}};
      CHECK(rpg::train(agent, collector, {.steps = 4500}).corrupted_cut > 0.5);
      return agent.policy().parameters();
    };
    CHECK(fixtures::same_bits(run(1), run(3)));
  };
  check(rpg::EpisodeGuard{});
  check(rpg::FilteredCg{0.05});
}

TEST_CASE("Annealing shrinks the trust region to a tenth") {
  rpg::Rng rng{1};
  rpg::Trpo agent{ppo_policy(), rpg::NoFilter{}, {.discount = 0, .anneal_steps = 2000}};
  for (const double limit : {0.01, 0.005, 0.001, 0.001}) {
    const auto report =
        agent.update(rpg::Batch{fixtures::random_episodes(agent.policy(), 10, 100, rng)});
    CHECK(report.kl <= limit * (1 + 1e-9));
    CHECK(report.kl * std::pow(4, report.backtracks) > 0.5 * limit);
  }
}

TEST_CASE("PPO refuses bad options") {
  const auto make = [](const rpg::PpoOptions& options) {
    return rpg::Ppo{ppo_policy(), rpg::NoFilter{}, options};
  };
  CHECK_THROWS_WITH(make({.discount = 2}), says("discount is 2"));
  CHECK_THROWS_WITH(make({.clip = 0}), says("clip is 0"));
  CHECK_THROWS_WITH(make({.minibatch = 0}), says("minibatch is 0"));
  CHECK_THROWS_WITH(make({.anneal_steps = -1}), says("anneal_steps is -1"));
}
