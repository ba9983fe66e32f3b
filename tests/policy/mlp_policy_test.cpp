#include <cmath>
#include <rpg/policy/categorical.hpp>
#include <rpg/policy/gaussian.hpp>

#include "support/allocations.hpp"
#include "support/catch.hpp"
#include "support/fixtures.hpp"

TEST_CASE("A Gaussian policy draws around its mean, and acts on the clipped mean") {
  rpg::GaussianPolicy policy{rpg::Box{1}, rpg::Box{2, -1, 1}, {.hidden = {}}};
  rpg::Vector parameters(6);
  parameters << 1, -3, 0.25F, 0, std::log(0.5F), std::log(2.0F);  // weights, biases, log-stds
  policy.set_parameters(parameters);

  rpg::Rng rng{1};
  Eigen::ArrayXXf draws(2, 20'000);
  for (auto draw : draws.colwise()) draw = policy.sample(rpg::Vector::Constant(1, 0.5F), rng);
  CHECK(draws.row(0).mean() == near(0.75, 0.015));
  CHECK(draws.row(1).mean() == near(-1.5, 0.06));
  CHECK((draws.row(0) - 0.75F).square().mean() == Approx(0.25).epsilon(0.04));
  CHECK((draws.row(1) + 1.5F).square().mean() == Approx(4).epsilon(0.04));
  CHECK(policy.act(Eigen::VectorXd::Constant(1, 0.5)) == Eigen::Vector2d{0.75, -1});
}

TEST_CASE("A categorical policy draws from the softmax, however large the logits") {
  rpg::CategoricalPolicy policy{rpg::Box{1}, rpg::Discrete{3}, {.hidden = {}}};
  rpg::Vector parameters(6);
  parameters << 500, 500, 500, std::log(1.0F), std::log(6.0F), std::log(3.0F);
  policy.set_parameters(parameters);

  rpg::Rng rng{1};
  Eigen::Vector3d shares{0, 0, 0};
  for (int i = 0; i < 20'000; ++i) {
    shares[static_cast<Index>(policy.sample(rpg::Vector::Ones(1), rng)[0])] += 1.0 / 20'000;
  }
  CHECK((shares - Eigen::Vector3d{0.1, 0.6, 0.3}).norm() < 0.015);
  CHECK(policy.act(Eigen::VectorXd::Ones(1)) == 1);
}

TEST_CASE("Acting is finite whatever the observation, and allocates nothing") {
  rpg::GaussianPolicy policy{rpg::Box{4}, rpg::Box{2}};
  rpg::Rng rng{1};
  const Eigen::Vector4d broken{std::nan(""), HUGE_VAL, -HUGE_VAL, 1e300};
  const rpg::Vector as_float = broken.cast<float>();

  if (!fixtures::counts_allocations()) WARN("this build cannot count allocations");
  const long before = fixtures::allocations();
  const bool finite = policy.act(broken).allFinite() && policy.sample(as_float, rng).allFinite();
  const long after = fixtures::allocations();
  CHECK(after == before);
  CHECK(finite);
}

TEST_CASE("A size past the limits is refused before anything of that size is allocated") {
  const rpg::Box box{2};
  CHECK_THROWS_WITH(rpg::Box{Index{1} << 40}, says("[1, 1048576]"));
  CHECK_THROWS_WITH(rpg::GaussianPolicy(box, box, {.hidden = {Index{1} << 62}}), says("hidden"));
  CHECK_THROWS_WITH(rpg::GaussianPolicy(box, box, {.hidden = {1 << 20, 1 << 20}}),
                    says("parameters"));
  CHECK_THROWS_WITH(rpg::GaussianPolicy(box, box, {.hidden = std::vector<Index>(65, 1)}),
                    says("hidden layers is 65"));
  CHECK_THROWS_WITH(rpg::Collector(fixtures::Walk{}, {.batch_steps = Index{1} << 40}),
                    says("batch_steps"));
  CHECK_THROWS_WITH(rpg::gridworld({.width = 1 << 20, .height = 1 << 20}),
                    says("transition table"));
}

TEST_CASE("A policy refuses bad options, parameters and observations") {
  const rpg::Box box{2};
  CHECK_THROWS_WITH(rpg::GaussianPolicy(box, box, {.hidden = {4, 0}}), says("hidden is 0"));
  CHECK_THROWS_WITH(rpg::GaussianPolicy(box, box, {}, {.log_std = 99}), says("[-60, 60]"));
  CHECK_THROWS_WITH(rpg::GaussianPolicy(box, box, {.observation_clip = 0}), says("clip is 0"));
  rpg::GaussianPolicy policy{box, box};
  CHECK_THROWS_WITH(policy.set_parameters(rpg::Vector::Zero(3)), says("parameters has size 3"));
  CHECK_THROWS_WITH(policy.set_parameters(policy.parameters() * NAN), says("finite"));
  CHECK_THROWS_WITH(policy.act(Eigen::VectorXd::Zero(3)), says("must have size 2"));
}
