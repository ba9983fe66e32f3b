#include <cmath>
#include <rpg/rpg.hpp>

#include "support/catch.hpp"
#include "support/regression.hpp"

namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using fixtures::distance;

/// The chain that a policy makes over the pairs.
MatrixXd pair_chain(const rpg::TabularMdp& mdp, const MatrixXd& pi) {
  MatrixXd chain(mdp.rewards().size(), mdp.rewards().size());
  for (Index to = 0; to < chain.cols(); ++to) {
    chain.col(to) = mdp.transitions().col(to / pi.cols()) * pi(to / pi.cols(), to % pi.cols());
  }
  return chain;
}

/// Σ γᵗ Pᵗ x, term by term.
VectorXd series(const MatrixXd& p, VectorXd x, double discount) {
  VectorXd sum = VectorXd::Zero(x.size());
  for (int t = 0; t < 400; ++t) {
    sum += x;
    x = discount * (p * x);
  }
  return sum;
}

}  // namespace

TEST_CASE("Exact values and occupancies are the sums of their series") {
  rpg::Rng rng{GENERATE(1U, 2U, 3U)};
  const auto mdp = rpg::random_linear_mdp({.states = 6, .actions = 3, .seed = rng()});
  const rpg::SoftmaxPolicy policy{mdp.features(), fixtures::random_matrix<VectorXd>(10, 1, rng)};
  const MatrixXd pi = rpg::exact::table(mdp, policy);
  const MatrixXd chain = pair_chain(mdp, pi);

  const VectorXd q = series(chain, mdp.rewards(), 0.9);
  VectorXd v(6);
  for (Index s = 0; s < 6; ++s) v[s] = pi.row(s).dot(q.segment(3 * s, 3));
  CHECK(distance(rpg::exact::q_values(mdp, policy), q) < 1e-10);
  CHECK(distance(rpg::exact::values(mdp, policy), v) < 1e-10);
  CHECK(rpg::exact::value(mdp, policy) == Approx(v.mean()));
  CHECK(distance(rpg::exact::occupancy(mdp, policy),
                 0.1 * series(chain.transpose(), mdp.options().restart, 0.9)) < 1e-12);
}

TEST_CASE("The optimal policy has the values that value iteration finds") {
  const rpg::TabularMdp mdp = GENERATE(rpg::gridworld(), rpg::TabularMdp{rpg::random_linear_mdp()});
  VectorXd v = VectorXd::Zero(mdp.states());
  for (int sweep = 0; sweep < 400; ++sweep) {
    const VectorXd q = mdp.rewards() + 0.9 * (mdp.transitions() * v);
    for (Index s = 0; s < v.size(); ++s) v[s] = q.segment(4 * s, 4).maxCoeff();
  }
  CHECK(distance(rpg::exact::values(mdp, rpg::exact::optimal_policy(mdp)), v) < 1e-10);
}

TEST_CASE("With one-hot features, κ is the largest ratio of π*'s share of a state to ν's") {
  // π* spends 0.1, 0.09 and 0.81 of its time in states 0 to 2, and none in the dead end.
  const auto lock = [](const VectorXd& reset) {
    return rpg::combination_lock({.depth = 2, .actions = 2},
                                 {.restart = rpg::detail::with_uniform_action(reset, 2)});
  };
  const auto kappa = [](const auto& mdp) {
    return rpg::exact::condition_number(mdp, mdp.features());
  };
  CHECK(kappa(lock(VectorXd{{0.25, 0.25, 0.25, 0.25}})) == Approx(0.81 / 0.25));
  CHECK(kappa(lock(VectorXd{{0.5, 0.001, 0.499, 0}})) == Approx(90));
  CHECK(std::isinf(kappa(lock(VectorXd{{1, 0, 0, 0}}))));
}

TEST_CASE("κ does not depend on the basis of the features") {
  const auto mdp = rpg::gridworld({.width = 2, .height = 2});
  rpg::Rng rng{1};
  const rpg::MatrixFeatures mixed{fixtures::random_matrix<MatrixXd>(16, 20, rng), 4};
  CHECK(rpg::exact::condition_number(mdp, mixed) ==
        Approx(rpg::exact::condition_number(mdp, mdp.features())));
}

TEST_CASE("The exact tools refuse a policy that does not fit") {
  const auto mdp = rpg::gridworld();
  CHECK_THROWS_WITH(rpg::exact::value(mdp, MatrixXd::Ones(16, 4)), says("row 0 sums to 4"));
  CHECK_THROWS_WITH(rpg::exact::value(mdp, MatrixXd::Ones(16, 1)), says("must have size 4"));
  CHECK_THROWS_WITH(rpg::exact::condition_number(mdp, rpg::OneHotFeatures{16, 2}),
                    says("the features are for 2 actions, but the MDP has 4"));
}
