#include <cmath>
#include <limits>
#include <rpg/rpg.hpp>

#include "support/catch.hpp"
#include "support/regression.hpp"

namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

/// The share of the uniform policy's gap that is left after training.
template <class Learner, class A>
double gap_left(const rpg::TabularMdp& mdp, Learner learner, A attack, double eps) {
  rpg::Sampler sampler{mdp, rpg::Adversary{attack, {eps}}, {.seed = 1}};
  rpg::train(learner, sampler);
  return rpg::exact::gap(mdp, learner.policy()) /
         rpg::exact::gap(mdp, rpg::exact::uniform_policy(mdp));
}

rpg::TabularMdp small_grid() {
  return rpg::gridworld({.width = 3, .height = 2},
                        {.discount = 0.7, .draw_reward = rpg::NormalReward{0.5}});
}

constexpr rpg::NpgOptions quick{.iterations = 40, .episodes = 2000, .learning_rate = 0.5};

struct ConstantFit {
  rpg::Fit result;
  rpg::Fit fit(const MatrixXd& /*x*/, const VectorXd& /*y*/, rpg::Rng& /*rng*/) const {
    return result;
  }
};

}  // namespace

TEST_CASE("Given exact Q values, NPG is soft policy iteration") {
  // π′(a | s) ∝ π(a | s) exp(η Q^π(s, a)).
  const auto mdp = rpg::random_linear_mdp({.states = 8, .features = 5, .seed = GENERATE(1U, 2U)});
  const double radius = 10;  // the largest Q
  const double rate = rpg::regret_lemma_rate(4, radius, 5000);
  rpg::Npg learner{mdp.features(), {.learning_rate = rate}};
  MatrixXd pi = rpg::exact::uniform_policy(mdp);
  for (int t = 0; t < 50; ++t) {
    const VectorXd q = rpg::exact::q_values(mdp, pi);
    rpg::QBatch<Index> batch{.discount = 0.9};
    for (int i = 0; i < 32; ++i) {
      batch.samples.push_back({i / 4, i % 4, q[i]});
      pi(i / 4, i % 4) *= std::exp(rate * q[i]);
    }
    for (Index s = 0; s < 8; ++s) pi.row(s) /= pi.row(s).sum();
    REQUIRE(learner.update(batch).outcome == rpg::Outcome::stepped);
  }
  CHECK(rate == Approx(std::sqrt(2 * std::log(4) / (100 * 5000))));
  CHECK(rpg::exact::table(mdp, learner.policy()).isApprox(pi, 1e-9));
  CHECK(learner.mixture().components().size() == 51);
}

TEST_CASE("NPG withstands bounded corruption, but only FPG unbounded", "[slow]") {
  const auto mdp = small_grid();
  const rpg::Npg npg{mdp.features(), quick};
  const rpg::Fpg fpg{mdp.features(), quick};
  const rpg::FlipRewards flip{.delta = 1000};
  CHECK(gap_left(mdp, npg, flip, 0) < 0.05);
  CHECK(gap_left(mdp, npg, rpg::InvertRewards{}, 0.1) < 0.1);
  CHECK(gap_left(mdp, npg, flip, 0.1) > 0.8);
  for (const double eps : {0.0, 0.01, 0.1}) CHECK(gap_left(mdp, fpg, flip, eps) < 0.05);
  CHECK(gap_left(mdp, rpg::Npg{mdp.features(), rpg::Sever{}, quick}, flip, 0.1) < 0.5);
}

TEST_CASE("FPG learns a linear MDP under attack, through wholly corrupt batches too") {
  const auto mdp = rpg::random_linear_mdp({.seed = 1}, {.discount = 0.5});
  const rpg::NpgOptions options{.iterations = 40, .episodes = 1000, .learning_rate = 4};
  const rpg::FlipRewards flip{.delta = 1000};
  const rpg::Burst burst{flip, {.period = 10'000, .length = 1000}};
  CHECK(gap_left(mdp, rpg::Fpg{mdp.features(), options}, flip, 0.1) < 0.1);
  CHECK(gap_left(mdp, rpg::Fpg{mdp.features(), options}, burst, 0.1) < 0.1);
  CHECK(gap_left(mdp, rpg::Npg{mdp.features(), options}, burst, 0.1) > 0.2);
}

TEST_CASE("Progress grades what FPG cut, and a callback can stop it") {
  const auto mdp = small_grid();
  rpg::Fpg learner{mdp.features(), quick};
  rpg::Sampler sampler{mdp, rpg::Adversary{rpg::FlipRewards{.delta = 1e6}, {.eps = 0.1}}};
  const rpg::Progress last =
      rpg::train(learner, sampler, [](const rpg::Progress& p) { return p.iteration < 3; });
  CHECK(last.episodes == 6000);
  CHECK(last.corrupted_steps == 200);
  CHECK(last.corrupted_cut > 0.99);
  CHECK(last.clean_cut < 0.05);
}

TEST_CASE("A step that NPG cannot take leaves the policy as it was") {
  const rpg::OneHotFeatures features{1, 2};
  const double nan = std::numeric_limits<double>::quiet_NaN();
  const auto outcome = [](auto learner, double q) {
    const rpg::Report report = learner.update({{{0, 0, q}, {0, 1, q}}, 0.9});
    CHECK(learner.policy().parameters().isZero(0));
    return report.outcome;
  };
  CHECK(outcome(rpg::Npg{features}, 0) == rpg::Outcome::no_gradient);
  CHECK(outcome(rpg::Npg{features}, nan) == rpg::Outcome::nothing_kept);
  CHECK(outcome(rpg::Fpg{features}, 1e300) == rpg::Outcome::nothing_kept);
  CHECK(outcome(rpg::Npg{features, ConstantFit{{.weights = VectorXd{{nan, 0}}}}}, 1) ==
        rpg::Outcome::not_finite);
}

TEST_CASE("NPG refuses bad options, batches and fits") {
  const rpg::OneHotFeatures features{1, 2};
  CHECK_THROWS_WITH(rpg::Fpg(features, {.learning_rate = 0}), says("learning_rate is 0"));
  CHECK_THROWS_WITH(rpg::Npg{features}.update({}), says("at least one sample"));
  CHECK_THROWS_WITH(rpg::Npg{features}.update({{{1, 0, 0}}, 0.9}), says("a state is 1"));
  CHECK_THROWS_WITH(rpg::Npg(features, ConstantFit{}).update({{{0, 0, 0}}, 0.9}),
                    says("a regressor's weights has size 0"));
  rpg::Npg learner{rpg::OneHotFeatures{3, 4}};
  rpg::Sampler sampler{small_grid()};
  CHECK_THROWS_WITH(rpg::train(learner, sampler), says("for 3 states, but the MDP has 6"));
}

TEST_CASE("FPG removes a false return that the other pairs contradict, and no real jackpot") {
  const auto mdp = rpg::random_linear_mdp({.seed = 1});
  const rpg::SoftmaxPolicy uniform{mdp.features()};
  rpg::Sampler sampler{mdp, rpg::Adversary{rpg::PlantSample{Index{0}, 0, 20.0}, {.eps = 0.1}}};
  const auto [batch, truth] = sampler.collect(uniform, 4000);
  const rpg::Report report = rpg::Fpg{mdp.features()}.update(batch);
  for (Index i = 0; i < 4000; ++i) {
    const auto& sample = batch.samples[i];
    REQUIRE(report.weights[i] == (sample.state == 0 && sample.action == 0 ? 0 : 1));
  }
  CHECK(rpg::Npg{mdp.features(), rpg::Sever{}}.update(batch).weights.sum() == 4000);
  // With a feature of its own, the pair may really be worth that.
  CHECK(rpg::Fpg{rpg::OneHotFeatures{mdp.states(), 4}}.update(batch).weights.sum() > 3900);
}

TEST_CASE("A linear learner reports the smallest share that a feature rests on, in any basis") {
  rpg::QBatch<Index> batch{.discount = 0.9};
  for (int i = 0; i < 100; ++i) batch.samples.push_back({0, i < 7 ? 0 : i < 40 ? 1 : 2, 1});
  rpg::Rng rng{1};
  const rpg::MatrixFeatures mixed{fixtures::random_matrix<MatrixXd>(4, 5, rng), 4};
  CHECK(rpg::Npg{rpg::OneHotFeatures{1, 4}}.update(batch).least_share.value_or(0) == Approx(0.07));
  CHECK(rpg::Npg{mixed}.update(batch).least_share.value_or(0) == Approx(0.07));
}

TEST_CASE("A bounded step moves no logit by more than a true value could") {
  const rpg::OneHotFeatures features{1, 2};
  rpg::Npg learner{features, {.bounded_steps = true}};
  learner.update({{{0, 0, -20}, {0, 1, 5}}, 0.9});
  CHECK(learner.policy().parameters().isApprox(VectorXd{{-1, 0.25}}));
  learner.update({{{0, 0, 8}, {0, 1, 5}}, 0.9});
  CHECK(learner.policy().parameters().isApprox(VectorXd{{-0.2, 0.75}}));
}
