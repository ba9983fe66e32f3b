// One update at a time. Whole runs are in train_test.cpp.

#include <cmath>
#include <limits>
#include <rpg/algorithm/trpo.hpp>
#include <vector>

#include "support/catch.hpp"
#include "support/dense.hpp"
#include "support/fixtures.hpp"

namespace {

using rpg::Outcome;

rpg::GaussianPolicy tiny_policy() { return {rpg::Box{3}, rpg::Box{2}, {.hidden = {6}}}; }

/// A user's own filter.
struct ScaleFirst {
  Index episodes = 1;
  double factor = 0;

  void inspect(const rpg::Evidence& /*evidence*/, rpg::Verdict& verdict) const {
    for (Index e = 0; e < episodes; ++e) verdict.scale_episode(e, factor, "came first");
  }
};

template <class P>
bool same_policy(const P& a, const P& b) {
  return fixtures::same_bits(a.parameters(), b.parameters()) &&
         fixtures::same_bits(a.normaliser().mean(), b.normaliser().mean()) &&
         fixtures::same_bits(a.normaliser().variance(), b.normaliser().variance());
}

template <class P>
void compare_step_with_dense(const P& fresh, const dense::Policy& oracle) {
  rpg::Rng rng{GENERATE(1U, 2U, 3U)};
  const P policy = fixtures::scrambled(fresh, rng);
  const rpg::Batch batch{fixtures::random_episodes(policy, 4, 100, rng)};
  const double first_weight = GENERATE(1.0, 0.25);
  rpg::Trpo agent{policy,
                  ScaleFirst{1, first_weight},
                  {.discount = 0, .cg = {.steps = 100}, .normalise_observations = false}};
  const rpg::Report report = agent.update(batch);
  REQUIRE(report.outcome == Outcome::stepped);

  const auto samples = fixtures::Prepared{policy, batch}.samples;
  Eigen::VectorXd shares = Eigen::VectorXd::Ones(400);
  shares.head(100) *= first_weight;
  shares /= shares.sum();
  Eigen::VectorXd advantages = samples.advantages.array() - shares.dot(samples.advantages);
  advantages /= std::sqrt(shares.dot(advantages.cwiseAbs2()));
  if (first_weight < 1) {
    const auto [location, scale] = rpg::detail::huber(advantages, report.weights);
    advantages = (advantages.array() - location) / scale;
  }

  const Eigen::MatrixXd g = oracle.scores(policy.parameters(), samples.inputs, samples.actions);
  const Eigen::VectorXd x = dense::natural_gradient(g, advantages, shares, 0.1);
  const double curvature = shares.cwiseProduct(advantages).dot(g.lazyProduct(x));
  const double length = std::pow(0.5, report.backtracks) * std::sqrt(2 * 0.01 / curvature);
  CHECK(fixtures::relative_error(agent.policy().parameters() - policy.parameters(), length * x) <
        1e-3);

  const Eigen::VectorXd from = policy.parameters().template cast<double>();
  const Eigen::VectorXd to = agent.policy().parameters().template cast<double>();
  double kl = 0;
  double gain = 0;
  for (Index i = 0; i < 400; ++i) {
    const Eigen::VectorXd s = samples.inputs.col(i).template cast<double>();
    const Eigen::VectorXd a = samples.actions.col(i).template cast<double>();
    kl += shares[i] * oracle.kl(from, to, s);
    gain += shares[i] * advantages[i] *
            std::expm1(oracle.log_probability(to, s, a) - oracle.log_probability(from, s, a));
  }
  CHECK(report.kl == Approx(kl).epsilon(1e-4));
  CHECK(report.gain == Approx(gain).epsilon(1e-4));
  CHECK(kl <= 0.01);
}

}  // namespace

TEST_CASE("TRPO's step, KL and gain match the dense oracle") {
  using Head = dense::Policy::Head;
  SECTION("Gaussian") { compare_step_with_dense(tiny_policy(), {{3, 6, 2}, Head::learned_std}); }
  SECTION("categorical") {
    compare_step_with_dense(rpg::CategoricalPolicy{rpg::Box{3}, rpg::Discrete{3}, {.hidden = {6}}},
                            {{3, 6, 3}, Head::categorical});
  }
}

TEST_CASE("When every backtrack fails the policy keeps its bits, and the report says so") {
  // Actions so near the mean make the sampled Fisher matrix far too small, and the step too long.
  rpg::Rng rng{1};
  const rpg::GaussianPolicy policy{
      rpg::Box{3}, rpg::Box{2}, {}, {.log_std = 0, .learn_std = false}};
  const rpg::GaussianPolicy timid{rpg::Box{3}, rpg::Box{2}, {}, {.log_std = -3}};
  const rpg::Batch batch{fixtures::random_episodes(timid, 4, 100, rng)};

  rpg::Trpo agent{policy, rpg::NoFilter{}, {.cg = {.damping = 1e-4}, .max_backtracks = 2}};
  const rpg::Report report = agent.update(batch);
  CHECK(report.outcome == Outcome::no_improvement);
  CHECK(report.backtracks == 3);
  CHECK(same_policy(agent.policy(), policy));

  rpg::Trpo patient{policy, rpg::NoFilter{}, {.cg = {.damping = 1e-4}, .max_backtracks = 10}};
  CHECK(patient.update(batch).outcome == Outcome::stepped);
}

TEST_CASE("A batch that favours no direction gives no step") {
  const auto check = [](const auto& policy, const std::vector<rpg::Episode>& episodes) {
    rpg::Trpo agent{policy, rpg::FilteredCg{GENERATE(0.0, 0.1)}, {.discount = 0}};
    CHECK(agent.update(rpg::Batch{episodes}).outcome == Outcome::no_gradient);
    CHECK(same_policy(agent.policy(), policy));
    CHECK(std::isfinite(agent.value(Eigen::VectorXd::Ones(3))));
  };
  rpg::Rng rng{1};
  auto episodes = fixtures::random_episodes(tiny_policy(), 1, 100, rng);

  SECTION("all advantages equal") {
    episodes[0].rewards.setConstant(0.1);
    check(tiny_policy(), episodes);
  }
  SECTION("one step") { check(tiny_policy(), fixtures::random_episodes(tiny_policy(), 1, 1, rng)); }
  SECTION("a gradient of zero, since every action is the mean") {
    rpg::GaussianPolicy policy{rpg::Box{3}, rpg::Box{2}, {}, {.learn_std = false}};
    policy.set_parameters(0 * policy.parameters());
    episodes[0].actions.setZero();
    check(policy, episodes);
  }
  SECTION("a saturated softmax") {
    rpg::CategoricalPolicy policy{rpg::Box{3}, rpg::Discrete{2}, {.hidden = {}}};
    policy.set_parameters(1000 * rpg::Vector::Unit(8, 7));
    check(policy, fixtures::random_episodes(policy, 1, 100, rng));
  }
}

TEST_CASE("Without damping, on a singular Fisher matrix, a step stays within the KL limit") {
  rpg::Rng rng{GENERATE(range(1U, 11U))};
  auto episodes = fixtures::random_episodes(tiny_policy(), 1, GENERATE(2, 10, 300), rng);
  episodes[0].observations.row(1) = episodes[0].observations.row(0);
  rpg::Trpo agent{tiny_policy(),
                  rpg::NoFilter{},
                  {.cg = {.steps = 100, .damping = 0}, .normalise_observations = false}};
  agent.update(rpg::Batch{episodes});

  const dense::Policy oracle{{3, 6, 2}, dense::Policy::Head::learned_std};
  double kl = 0;
  for (Index t = 0; t < episodes[0].steps(); ++t) {
    kl += oracle.kl(tiny_policy().parameters().cast<double>(),
                    agent.policy().parameters().cast<double>(),
                    episodes[0].observations.col(t).cast<double>());
  }
  CHECK(kl / static_cast<double>(episodes[0].steps()) <= 0.010001);
}

TEST_CASE("What the filter cuts reaches neither policy, critic nor normaliser") {
  rpg::Rng rng{1};
  auto episodes = fixtures::random_episodes(tiny_policy(), 4, 100, rng);
  rpg::Trpo agent{tiny_policy(), ScaleFirst{}};
  rpg::Trpo attacked = agent;
  const rpg::Report report = agent.update(rpg::Batch{episodes});
  REQUIRE(report.outcome == Outcome::stepped);
  REQUIRE(report.cuts.size() == 1);
  CHECK(report.cuts[0].reasons.at(0) == "came first");

  const float wild = GENERATE(1e6F, NAN);
  episodes[0].rewards *= wild;
  episodes[0].observations *= wild;
  CHECK(attacked.update(rpg::Batch{episodes}).kl == report.kl);
  CHECK(same_policy(attacked.policy(), agent.policy()));
  CHECK(attacked.value(Eigen::VectorXd::Ones(3)) == agent.value(Eigen::VectorXd::Ones(3)));
}

TEST_CASE("When nothing is kept, nothing changes") {
  rpg::Rng rng{1};
  rpg::Trpo agent{tiny_policy(), ScaleFirst{2}};
  const rpg::Batch batch{fixtures::random_episodes(tiny_policy(), 2, 50, rng)};
  CHECK(agent.update(batch).outcome == Outcome::nothing_kept);
  CHECK(same_policy(agent.policy(), tiny_policy()));
  CHECK(agent.value(Eigen::VectorXd::Ones(3)) == 0);
}

TEST_CASE("Numbers that are not finite, or are huge, leave the learner finite and able to go on") {
  const double wild = GENERATE(std::nan(""), HUGE_VAL, -HUGE_VAL, 1e300, 3e38, -1e20);
  const int place = GENERATE(0, 1, 2, 3);
  const int clean_batches = GENERATE(0, 1);
  CAPTURE(wild, place, clean_batches);
  const bool fits_float = std::abs(wild) <= std::numeric_limits<float>::max();

  const auto check = [&](auto filter, Outcome expected) {
    rpg::Rng rng{1};
    rpg::Trpo agent{tiny_policy(), filter, {.critic = {.hidden = {6}}}};
    const auto gather = [&] { return fixtures::random_episodes(agent.policy(), 5, 40, rng); };
    for (int i = 0; i < clean_batches; ++i) agent.update(rpg::Batch{gather()});

    auto episodes = gather();
    episodes[2].terminated = false;
    if (place == 0) episodes[2].rewards[20] = wild;
    if (place == 1) episodes[2].observations(1, 20) = static_cast<float>(wild);
    if (place == 2) episodes[2].observations(1, 40) = static_cast<float>(wild);
    if (place == 3) episodes[2].actions(1, 20) = static_cast<float>(wild);
    const auto before = agent.policy();
    const Outcome outcome = agent.update(rpg::Batch{episodes}).outcome;
    if (!fits_float) CHECK(outcome == expected);
    if (outcome != Outcome::stepped) CHECK(same_policy(agent.policy(), before));

    CHECK(agent.update(rpg::Batch{gather()}).outcome == Outcome::stepped);
    CHECK(agent.policy().parameters().allFinite());
    CHECK(agent.policy().normaliser().variance().allFinite());
    CHECK(std::isfinite(agent.value(Eigen::VectorXd::Ones(3))));
  };
  check(rpg::NoFilter{}, Outcome::not_finite);
  check(rpg::FilteredCg{}, Outcome::stepped);
}

TEST_CASE("TRPO refuses bad options, and a batch that is not its policy's shape") {
  const auto make = [](const rpg::TrpoOptions& options) {
    return rpg::Trpo{tiny_policy(), rpg::NoFilter{}, options};
  };
  CHECK_THROWS_WITH(make({.discount = 1.1}), says("discount is 1.1, but must be in [0, 1]"));
  CHECK_THROWS_WITH(make({.max_kl = 0}), says("max_kl is 0, but must be in (0, inf)"));
  CHECK_THROWS_WITH(make({.cg = {.damping = -1}}), says("cg.damping is -1"));
  CHECK_THROWS_WITH(make({.critic = {.minibatch = 0}}), says("critic.minibatch is 0"));
  CHECK_THROWS_WITH(rpg::Trpo(tiny_policy(), rpg::FilteredCg{.eps = -1}), says("eps is -1"));

  const auto batch_of = [](Index observation_size, Index action_size) {
    rpg::Rng rng{1};
    const rpg::GaussianPolicy other{rpg::Box{observation_size}, rpg::Box{action_size}};
    return rpg::Batch{fixtures::random_episodes(other, 1, 5, rng)};
  };
  CHECK_THROWS_WITH(make({}).update(batch_of(4, 2)), says("observation has size 4"));
  CHECK_THROWS_WITH(make({}).update(batch_of(3, 1)), says("action has size 1"));
  rpg::Trpo chooser{rpg::CategoricalPolicy{rpg::Box{3}, rpg::Discrete{2}}};
  CHECK_THROWS_WITH(chooser.update(batch_of(3, 1)), says("a whole number in [0, 2)"));
}
