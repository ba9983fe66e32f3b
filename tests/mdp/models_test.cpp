#include <limits>
#include <rpg/rpg.hpp>

#include "support/catch.hpp"
#include "support/regression.hpp"

namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using fixtures::distance;

}  // namespace

TEST_CASE("A tabular MDP draws from its tables") {
  const MatrixXd transitions{{0.2, 0, 0.8}, {0, 1, 0}, {0.5, 0.25, 0.25}};
  const rpg::TabularMdp mdp{transitions,
                            VectorXd{{0, 0, 0.7}},
                            {.start = VectorXd{{0.1, 0.9, 0}},
                             .restart = VectorXd{{0, 0.4, 0.6}},
                             .draw_reward = rpg::NormalReward{.sigma = 2}}};
  rpg::Rng rng{1};
  constexpr Index draws = 100'000;
  MatrixXd shares = MatrixXd::Zero(3, 3);
  VectorXd rewards(draws);
  for (double& reward : rewards) {
    const auto next = mdp.step(2, 0, rng);
    reward = next.reward;
    shares(next.state, 0) += 1.0 / draws;
    shares(mdp.start(rng), 1) += 1.0 / draws;
    shares(mdp.restart(rng).state, 2) += 1.0 / draws;
  }
  CHECK(distance(shares.col(0), VectorXd{{0.5, 0.25, 0.25}}) < 0.01);
  CHECK(distance(shares.col(1), VectorXd{{0.1, 0.9, 0}}) < 0.01);
  CHECK(distance(shares.col(2), VectorXd{{0, 0.4, 0.6}}) < 0.01);
  CHECK(rewards.mean() == near(0.7, 0.03));
  CHECK((rewards.array() - 0.7).square().mean() == near(4, 0.1));
}

TEST_CASE("A tabular MDP refuses what is not one") {
  const MatrixXd p{{1, 0}, {0.5, 0.5}};
  const VectorXd r{{0, 1}};
  const double nan = std::numeric_limits<double>::quiet_NaN();
  using Mdp = rpg::TabularMdp;
  CHECK_THROWS_WITH(Mdp(MatrixXd{{1, 0}, {0.5, 0.4}}, r), says("row 1 sums to 0.9"));
  CHECK_THROWS_WITH(Mdp(MatrixXd{{1.5, -0.5}, {0, 1}}, r), says("least entry is -0.5"));
  CHECK_THROWS_WITH(Mdp(MatrixXd{{nan, 1}, {0, 1}}, r), says("not a distribution"));
  CHECK_THROWS_WITH(Mdp(MatrixXd::Constant(3, 2, 0.5), r), says("are 3 × 2"));
  CHECK_THROWS_WITH(Mdp(p, VectorXd::Zero(3)), says("rewards has size 3"));
  CHECK_THROWS_WITH(Mdp(p, VectorXd{{nan, 0}}), says("a mean reward is nan"));
  CHECK_THROWS_WITH(Mdp(p, r, {.discount = 1}), says("discount is 1, but must be in [0, 1)"));
  CHECK_THROWS_WITH(Mdp(p, r, {.start = 2 * r}), says("start is not a distribution"));
  CHECK_THROWS_WITH(Mdp(p, r, {.restart = VectorXd::Ones(1)}), says("restart has size 1"));
  rpg::Rng rng{1};
  CHECK_THROWS_WITH(Mdp(p, r).step(2, 0, rng), says("a state is 2, but must be in [0, 2)"));
}

TEST_CASE("A linear MDP is the product of its factors, and checks them") {
  const MatrixXd phi{{1, 0}, {0.5, 0.5}, {0, 1}, {0.25, 0.75}};
  const MatrixXd mu{{1, 0}, {0.2, 0.8}};
  const VectorXd theta{{1, 0.2}};
  const rpg::LinearMdp mdp{phi, mu, theta};
  CHECK(mdp.transitions().isApprox(MatrixXd{{1, 0}, {0.6, 0.4}, {0.2, 0.8}, {0.4, 0.6}}));
  CHECK(mdp.rewards().isApprox(VectorXd{{1, 0.6, 0.2, 0.4}}));
  CHECK(mdp.features()(1, 1) == VectorXd{{0.25, 0.75}});

  CHECK_THROWS_WITH(rpg::LinearMdp(phi, 0.5 * mu, theta), says("not a distribution"));
  CHECK_THROWS_WITH(rpg::LinearMdp(phi, mu, 2 * theta), says("has mean reward 2"));
  CHECK_THROWS_WITH(rpg::LinearMdp(2 * phi, 0.5 * mu, 0.5 * theta), says("has length 2"));
  CHECK_THROWS_WITH(rpg::LinearMdp(phi, mu, VectorXd::Zero(3)), says("theta has size 3"));
}

TEST_CASE("In a random linear MDP every policy's Q is linear in the features") {
  const auto mdp = rpg::random_linear_mdp({.seed = GENERATE(1U, 2U, 3U)});
  rpg::Rng rng{1};
  const rpg::SoftmaxPolicy policy{mdp.features(), fixtures::random_matrix<VectorXd>(10, 1, rng)};
  MatrixXd phi(120, 10);
  for (int i = 0; i < 120; ++i) phi.row(i) = mdp.features()(i / 4, i % 4);
  const VectorXd q = rpg::exact::q_values(mdp, policy);
  CHECK(distance(phi * rpg::LeastSquares{}.fit(phi, q, rng).weights, q) < 1e-9);
}

TEST_CASE("The named MDPs have the values that arithmetic gives") {
  const auto best = [](const auto& mdp) {
    return rpg::exact::value(mdp, rpg::exact::optimal_policy(mdp));
  };
  CHECK(best(rpg::gridworld({.width = 5, .height = 3, .slip = 0})) ==
        Approx(std::pow(0.9, 6) * 10));

  const auto lock = rpg::combination_lock({.depth = 5, .actions = 3, .seed = GENERATE(1U, 2U)});
  CHECK(best(lock) == Approx(std::pow(0.9, 5) * 10));
  CHECK(rpg::exact::value(lock, rpg::exact::uniform_policy(lock)) == Approx(std::pow(0.3, 5) * 10));

  // The best action of each MDP of the lower bound costs γε / (2(1 − γ)) in the other.
  const auto [first, second] = rpg::lower_bound_pair(0.1, 0.8);
  CHECK(rpg::exact::gap(first, rpg::exact::optimal_policy(second)) == Approx(0.2));
  CHECK(rpg::exact::gap(second, rpg::exact::optimal_policy(first)) == Approx(0.2));
}
