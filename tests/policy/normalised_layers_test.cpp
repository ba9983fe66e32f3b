#include <rpg/policy/mlp.hpp>

#include "support/catch.hpp"

TEST_CASE("A network with normalised layers has the gradient that differences give") {
  const rpg::detail::Mlp network{
      3, {6, 5}, 1, GENERATE(rpg::Activation::tanh, rpg::Activation::elu), true};
  const rpg::Vector parameters = network.initial_parameters(rpg::Rng{1});
  const rpg::Matrix inputs{{0.5F, -1}, {2, 0.3F}, {-0.7F, 1}};
  rpg::detail::Mlp::Pass pass;
  network.forward(parameters, inputs, pass);
  CHECK(pass.activations[1].col(1).squaredNorm() / 5 == near(0.25, 1e-5));
  pass.errors.back().setOnes(1, 2);
  rpg::Vector gradient = rpg::Vector::Zero(network.size());
  network.add_gradient(parameters, inputs, pass, gradient);

  constexpr float h = 2e-3F;
  for (Index i = 0; i < network.size(); ++i) {
    const auto sum_at = [&](float shift) {
      rpg::Vector moved = parameters;
      moved[i] += shift;
      return network.forward(moved, inputs, pass).sum();
    };
    CHECK(gradient[i] == near((sum_at(h) - sum_at(-h)) / (2 * h), 2e-4));
  }
}
