#include "support/fixtures.hpp"

#include <cmath>

namespace fixtures {

rpg::Vector random_vector(Index size, rpg::Rng& rng) {
  return random_matrix<rpg::Vector>(size, 1, rng);
}

bool same_bits(const rpg::Batch& a, const rpg::Batch& b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(), [](const auto& x, const auto& y) {
    return same_bits(x.observations, y.observations) && same_bits(x.actions, y.actions) &&
           same_bits(x.rewards, y.rewards) && x.terminated == y.terminated;
  });
}

double relative_error(const rpg::Vector& found, const Eigen::VectorXd& exact) {
  return (found.cast<double>() - exact).norm() / (exact.isZero(0) ? 1 : exact.norm());
}

Eigen::Vector2d Walk::reset(rpg::Rng& rng) { return state = {rng.normal(), 0}; }

rpg::Step<Eigen::Vector2d> Walk::step(const Eigen::VectorXd& action, rpg::Rng& rng) {
  state += Eigen::Vector2d{action[0] + rng.normal(), 1};
  return {state, 1 + std::abs(state[0]), rng.uniform() < fall_chance};
}

}  // namespace fixtures
