#include <algorithm>
#include <cmath>
#include <rpg/rpg.hpp>
#include <utility>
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
  const Index count = GENERATE(30, 300);  // one chunk, and two
  const double bonus = GENERATE(0.0, 0.3);
  rpg::Rng rng{1};
  const P policy = fixtures::scrambled(fresh, rng);
  const auto samples =
      fixtures::Prepared{policy, rpg::Batch{fixtures::random_episodes(policy, 1, 2 * count, rng)}}
          .samples;
  const rpg::Vector advantages = fixtures::random_vector(2 * count, rng);
  const rpg::Vector emphasis = fixtures::random_vector(2 * count, rng).cwiseAbs();
  const auto log_probability = [&](const Eigen::VectorXd& theta, Index i) {
    return oracle.log_probability(theta, samples.inputs.col(i).template cast<double>(),
                                  samples.actions.col(i).template cast<double>());
  };
  rpg::Vector old(2 * count);
  for (Index i = 0; i < 2 * count; ++i) {
    old[i] = static_cast<float>(log_probability(policy.parameters().template cast<double>(), i));
  }

  std::vector<Index> steps;
  for (Index i = 2 * count - 1; i > 0; i -= 2) steps.push_back(i);
  Index clipped = 0;
  const auto loss = [&](const Eigen::VectorXd& theta) {
    double sum = 0;
    clipped = 0;
    for (const Index i : steps) {
      const double ratio = std::exp(log_probability(theta, i) - old[i]);
      const double held = std::clamp(ratio, 0.8, 1.2) * advantages[i];
      clipped += held < ratio * advantages[i] ? 1 : 0;
      const double entropy = oracle.entropy(theta, samples.inputs.col(i).template cast<double>());
      sum -= emphasis[i] * (std::min(ratio * advantages[i], held) + bonus * entropy);
    }
    return sum / static_cast<double>(count);
  };

  const Index size = policy.parameters().size();
  const rpg::Vector moved = policy.parameters() + 0.2F * fixtures::random_vector(size, rng);
  Eigen::VectorXd expected(size);
  for (Index j = 0; j < size; ++j) {
    const Eigen::VectorXd h = 1e-6 * Eigen::VectorXd::Unit(size, j);
    expected[j] = (loss(moved.cast<double>() + h) - loss(moved.cast<double>() - h)) / 2e-6;
  }
  CHECK((clipped > 0 && clipped < count));
  rpg::detail::ThreadPool pool{2};
  rpg::detail::ClippedLoss<P> ours{policy, samples, advantages, old, {0.2, bonus}, pool};
  CHECK(fixtures::relative_error(ours.gradient(moved, steps, emphasis), expected) < 1e-4);
}

}  // namespace

TEST_CASE("PPO's gradient matches finite differences of the clipped loss") {
  using Head = dense::Policy::Head;
  SECTION("Gaussian") { compare_loss_gradient(ppo_policy(), {{3, 6, 2}, Head::learned_std}); }
  SECTION("Gaussian with ReLU or ELU") {
    const auto activation = GENERATE(rpg::Activation::relu, rpg::Activation::elu);
    compare_loss_gradient(
        rpg::GaussianPolicy{rpg::Box{3}, rpg::Box{2}, {.hidden = {6}, .activation = activation}},
        {{3, 6, 2}, Head::learned_std, 0, activation});
  }
  SECTION("categorical") {
    compare_loss_gradient(rpg::CategoricalPolicy{rpg::Box{3}, rpg::Discrete{4}, {.hidden = {5}}},
                          {{3, 5, 4}, Head::categorical});
  }
}

TEST_CASE("PPO gains, reports its KL, and ignores what the filter cut") {
  rpg::Rng rng{1};
  auto episodes = fixtures::random_episodes(ppo_policy(), 4, 100, rng);
  rpg::Ppo agent{ppo_policy(),
                 CutFirst{},
                 {.discount = 0,
                  .normalise_observations = false,
                  .recompute_advantages = GENERATE(false, true)}};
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
  rpg::Ppo agent{ppo_policy(),
                 rpg::NoFilter{},
                 {.discount = 0, .recompute_advantages = GENERATE(false, true)}};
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

TEST_CASE("Minibatches that the threads share give the same bits as on one") {
  rpg::Rng rng{1};
  const rpg::Batch batch{fixtures::random_episodes(ppo_policy(), 10, 200, rng)};
  const bool recompute = GENERATE(false, true);
  const auto learn = [&](Index threads) {
    rpg::Ppo agent{ppo_policy(),
                   rpg::NoFilter{},
                   {.epochs = 2,
                    .minibatch = 1000,
                    .critic = {.hidden = {4}, .epochs = 2, .minibatch = 1000},
                    .threads = threads,
                    .recompute_advantages = recompute}};
    REQUIRE(agent.update(batch).outcome == rpg::Outcome::stepped);
    return std::pair{agent.policy().parameters(), agent.value(Eigen::VectorXd::Ones(3))};
  };
  const auto [parameters, value] = learn(GENERATE(2, 4));
  CHECK(fixtures::same_bits(parameters, learn(1).first));
  CHECK(value == learn(1).second);
}

TEST_CASE("Recomputed advantages carry a late reward back to the first step within one update") {
  // The first action decides the second state, and that state alone decides the one reward. With
  // λ = 0, the first step has an advantage only once the critic can tell those states apart.
  const rpg::CategoricalPolicy policy{rpg::Box{3}, rpg::Discrete{2}, {.hidden = {}}};
  std::vector<rpg::Episode> episodes;
  for (Index e = 0; e < 400; ++e) {
    rpg::Episode episode{rpg::Matrix::Zero(3, 3), rpg::Matrix(1, 2), Eigen::Vector2d::Zero(), true};
    const Index first = e % 2;
    episode.observations(0, 0) = episode.observations(1 + first, 1) = 1;
    episode.actions << static_cast<float>(first), static_cast<float>(e / 2 % 2);
    episode.rewards[1] = static_cast<double>(first);
    episodes.push_back(episode);
  }
  const auto share_of_good_choices = [&](bool recompute) {
    rpg::Ppo agent{policy,
                   rpg::NoFilter{},
                   {.gae_lambda = 0,
                    .minibatch = 800,
                    .learning_rate = 0.02,
                    .critic = {.hidden = {}, .learning_rate = 0.05},
                    .normalise_observations = false,
                    .recompute_advantages = recompute}};
    agent.update(rpg::Batch{episodes});
    const rpg::Vector& theta = agent.policy().parameters();  // 2 × 3 weights, then 2 biases
    return 1 / (1 + std::exp(theta[0] + theta[6] - theta[1] - theta[7]));
  };
  CHECK(share_of_good_choices(false) == near(0.5, 0.03));
  CHECK(share_of_good_choices(true) > 0.58);
}

TEST_CASE("DeviceSchedule share out every epoch, and no round has two more than another") {
  for (Index epochs = 0; epochs < 12; ++epochs) {
    for (Index count = 1; count < 12; ++count) {
      Index total = 0;
      for (rpg::detail::Round round{0, count}; round.index < count; ++round.index) {
        total += round.share_of(epochs);
        CHECK(std::abs(round.share_of(epochs) * count - epochs) < count);
      }
      CHECK(total == epochs);
    }
  }
}

TEST_CASE("The learning rate finds the target KL from far below and from far above") {
  const double start = GENERATE(3e-4, 0.3);
  rpg::Rng rng{1};
  rpg::Ppo agent{ppo_policy(),
                 rpg::NoFilter{},
                 {.discount = 0,
                  .epochs = 2,
                  .learning_rate = start,
                  .critic = {.epochs = 0},
                  .target_kl = 1e-3}};
  std::vector<double> kls;
  for (int i = 0; i < 25; ++i) {
    const double before = agent.learning_rate();
    kls.push_back(
        agent.update(rpg::Batch{fixtures::random_episodes(agent.policy(), 5, 100, rng)}).kl);
    REQUIRE(std::abs(std::log(agent.learning_rate() / before)) < std::log(1.5001));
  }
  CHECK(std::abs(std::log(kls.front() / 1e-3)) > std::log(10));
  CHECK(std::abs(std::log(rpg::detail::median({kls.end() - 7, kls.end()}) / 1e-3)) < std::log(1.5));
}

TEST_CASE("An entropy bonus holds a bandit's odds at the softmax of its advantages") {
  // Arm 1 pays 1 and arm 0 nothing, so the standardised advantages differ by 1 / √(p (1 − p)). The
  // objective is then largest where β log(p / (1 − p)) equals that: p = 0.8 for β = 1.8034.
  rpg::Rng rng{1};
  rpg::Ppo agent{rpg::CategoricalPolicy{rpg::Box{1}, rpg::Discrete{2}, {.hidden = {}}},
                 rpg::NoFilter{},
                 {.discount = 0,
                  .epochs = 2,
                  .learning_rate = 0.005,
                  .critic = {.epochs = 0},
                  .entropy_bonus = 1.8034}};
  for (int i = 0; i < 60; ++i) {
    auto episodes = fixtures::random_episodes(agent.policy(), 1, 1000, rng);
    episodes[0].rewards = episodes[0].actions.transpose().cast<double>();
    agent.update(rpg::Batch{episodes});
  }
  CHECK(fixtures::random_episodes(agent.policy(), 1, 5000, rng)[0].actions.mean() ==
        near(0.8, 0.04));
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
  CHECK_THROWS_WITH(make({.critic = {.activation = rpg::Activation{7}}}),
                    says("activation's number is 7"));
  CHECK_THROWS_WITH(make({.entropy_bonus = -1}), says("entropy_bonus is -1"));
  CHECK_THROWS_WITH(make({.target_kl = -1}), says("target_kl is -1"));
}

TEST_CASE("Steps shrink with the advantages, but not because of one wild batch") {
  rpg::detail::Settling settling;
  for (const double size : {1.0, 1e6, 1.0, 1.0, 1.0}) {
    settling.add(size);
    CHECK(settling.factor() == 1);
  }
  settling.add(0.1);
  CHECK(settling.factor() == near(0.4 / 0.99, 1e-9));
}

TEST_CASE("PPO's learning rate settles when the rewards become alike, and then recovers") {
  rpg::Rng rng{1};
  rpg::Ppo agent{ppo_policy(), rpg::NoFilter{}, {.discount = 0, .settled_rate = 0.01}};
  const auto share_after = [&](double size) {
    for (int i = 0; i < 6; ++i) {
      auto episodes = fixtures::random_episodes(agent.policy(), 2, 20, rng);
      for (rpg::Episode& episode : episodes) episode.rewards *= size;
      agent.update(rpg::Batch{episodes});
    }
    return agent.learning_rate() / rpg::PpoOptions{}.learning_rate;
  };
  CHECK(share_after(1) == 1);
  CHECK(share_after(1e-6) == near(0.01, 1e-12));
  CHECK(share_after(1) == 1);
}
