#include <rpg/policy/natural_gradient.hpp>
#include <rpg/policy/scores.hpp>
#include <vector>

#include "support/catch.hpp"
#include "support/dense.hpp"
#include "support/fixtures.hpp"

namespace {

template <class P>
void compare_with_dense(const P& fresh, const dense::Policy& oracle) {
  using fixtures::relative_error;
  rpg::Rng rng{1};
  const P policy = fixtures::scrambled(fresh, rng);
  const rpg::Batch batch{fixtures::random_episodes(policy, 3, 190, rng)};  // 2 chunks and a part
  const fixtures::Prepared<P> prepared{policy, batch, 2};
  const rpg::Scores& scores = prepared.scores;
  const Eigen::MatrixXd g =
      oracle.scores(policy.parameters(), prepared.samples.inputs, prepared.samples.actions);

  for (Index j = 0; j < g.cols(); ++j) {
    CAPTURE(j);
    REQUIRE(relative_error(scores.times(rpg::Vector::Unit(g.cols(), j)), g.col(j)) < 2e-5);
  }

  rpg::Vector u = fixtures::random_vector(g.rows(), rng).cwiseAbs();
  u.segment(200, 320).setZero();  // covers a whole chunk
  const rpg::Vector v = fixtures::random_vector(g.cols(), rng);
  const Eigen::VectorXd exact_u = u.cast<double>();
  const Eigen::VectorXd gv = g.lazyProduct(v.cast<double>());
  CHECK(relative_error(scores.times(v), gv) < 1e-5);
  CHECK(relative_error(scores.transpose_times(u), g.transpose().lazyProduct(exact_u)) < 1e-5);
  CHECK(relative_error(scores.gram_times(u, v),
                       g.transpose().lazyProduct(exact_u.cwiseProduct(gv))) < 1e-5);

  const rpg::Vector norms = scores.episode_norms(u, batch);
  for (Index e = 0; e < 3; ++e) {
    const Eigen::VectorXd own = exact_u.segment(190 * e, 190);
    CHECK(norms[e] == near(g.middleRows(190 * e, 190).transpose().lazyProduct(own).norm(), 1e-3));
  }

  const rpg::Vector advantages = fixtures::random_vector(g.rows(), rng);
  const auto solved =
      rpg::detail::natural_gradient(scores, advantages, u, {.steps = 200, .damping = 0.1}, 0 * v);
  CHECK(relative_error(solved.direction,
                       dense::natural_gradient(g, advantages.cast<double>(), exact_u, 0.1)) < 1e-3);
}

}  // namespace

TEST_CASE("Score products and the natural gradient match finite differences and a dense solve") {
  using Head = dense::Policy::Head;
  const auto hidden = GENERATE(std::vector<Index>{}, std::vector<Index>{7},  //
                               std::vector<Index>{5, 1, 4});
  CAPTURE(hidden);
  const rpg::Box observations{3};
  std::vector<Index> widths{3};
  for (const Index width : hidden) widths.push_back(width);
  widths.push_back(4);

  SECTION("Gaussian with a learned log-std") {
    compare_with_dense(rpg::GaussianPolicy{observations, rpg::Box{4}, {.hidden = hidden}},
                       {widths, Head::learned_std});
  }
  SECTION("Gaussian with a fixed log-std") {
    compare_with_dense(
        rpg::GaussianPolicy{
            observations, rpg::Box{4}, {.hidden = hidden}, {.log_std = 0.3, .learn_std = false}},
        {widths, Head::fixed_std, 0.3});
  }
  SECTION("categorical") {
    compare_with_dense(rpg::CategoricalPolicy{observations, rpg::Discrete{4}, {.hidden = hidden}},
                       {widths, Head::categorical});
  }
}

TEST_CASE("Score products match finite differences with every activation") {
  const auto activation = GENERATE(rpg::Activation::relu, rpg::Activation::elu);
  const rpg::NetworkOptions network{.hidden = {5, 6}, .activation = activation};
  compare_with_dense(rpg::GaussianPolicy{rpg::Box{3}, rpg::Box{1}, network},
                     {{3, 5, 6, 1}, dense::Policy::Head::learned_std, 0, activation});
}

TEST_CASE("Score products have the same bits on any number of threads", "[threads]") {
  rpg::Rng rng{2};
  const rpg::GaussianPolicy policy{rpg::Box{5}, rpg::Box{2}, {.hidden = {16}}};
  const rpg::Batch batch{
      fixtures::random_episodes(policy, 10, 1001, rng)};  // more chunks than lanes
  const rpg::Vector u = fixtures::random_vector(batch.steps(), rng);
  const rpg::Vector v = fixtures::random_vector(policy.parameters().size(), rng);
  const fixtures::Prepared one{policy, batch, 1};
  const fixtures::Prepared many{policy, batch, GENERATE(2, 5)};
  CHECK(fixtures::same_bits(one.scores.times(v), many.scores.times(v)));
  CHECK(fixtures::same_bits(one.scores.gram_times(u, v), many.scores.gram_times(u, v)));
  CHECK(many.scores.transpose_times(u).dot(v) == Approx(many.scores.times(v).dot(u)).epsilon(1e-3));
  CHECK_THROWS_WITH(one.scores.times(u), says("v has size 10010"));
  CHECK_THROWS_WITH(one.scores.transpose_times(v), says("must have size 10010"));
}
