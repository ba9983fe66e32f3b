#include <rpg/model/predictor.hpp>

#include "support/catch.hpp"

using rpg::detail::GroupVector;

TEST_CASE("A group's prediction is the network's, and its derivatives match finite differences") {
  constexpr Index channels = 39;
  const rpg::detail::Group group = rpg::detail::Group::at(GENERATE(0, 1), channels);
  rpg::Rng rng{1};
  rpg::detail::PlantModel model{channels, 2, 1};
  for (float& x : model.parameters) x = static_cast<float>(0.1 * rng.normal());
  for (double& x : model.units.change) x = rng.uniform(0.5, 1);
  rpg::Vector inputs(2 * model.frame_size());
  for (float& x : inputs) x = static_cast<float>(rng.normal());
  GroupVector state(group.size);
  GroupVector direction(group.size);
  for (double& x : state) x = rng.normal();
  for (double& x : direction) x = rng.normal();

  const auto by_network = [&](const GroupVector& at) {
    rpg::Vector own = inputs;
    own.segment(group.first, group.size) = at.cast<float>();
    rpg::detail::Mlp::Pass pass;
    const rpg::Matrix& outputs = model.network.forward(model.parameters, own, pass);
    GroupVector next = at;
    for (Index j = 0; j < group.size; ++j)
      next[j] += model.units.change[group.first + j] * outputs(group.first + j, 0);
    return next;
  };

  rpg::detail::Predictor predictor{model, inputs};
  GroupVector mean;
  GroupVector deviation;
  predictor.predict(group, state, mean, deviation);
  CHECK((mean - by_network(state)).norm() < 1e-4);

  const rpg::detail::GroupMatrix jacobian = predictor.jacobian(
      group, rpg::detail::channels_where(group.size, [](Index) { return true; }));
  const GroupVector pulled = predictor.pull_back(group, direction);
  for (Index j = 0; j < group.size; ++j) {
    const GroupVector nudge = 0.01 * GroupVector::Unit(group.size, j);
    const GroupVector slope = (by_network(state + nudge) - by_network(state - nudge)) / 0.02;
    CHECK((jacobian.col(j) - slope).norm() < 2e-3);
    CHECK(pulled[j] == near(slope.dot(direction), 3e-3));
  }
}
