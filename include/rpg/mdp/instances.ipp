#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <rpg/core/errors.hpp>
#include <rpg/core/rng.hpp>
#include <rpg/mdp/instances.hpp>

namespace rpg {

namespace detail {

inline void require_table(std::string_view name, std::initializer_list<Index> sizes) {
  double entries = 1;  // which cannot wrap round
  for (const Index size : sizes) entries *= static_cast<double>(size);
  require_in(name, entries, limits::table);
}

}  // namespace detail

RPG_INLINE LinearMdp random_linear_mdp(const RandomMdpOptions& shape, MdpOptions options) {
  detail::require_in("states", shape.states, detail::at_least_one);
  detail::require_in("actions", shape.actions, detail::at_least_one);
  detail::require_in("features", shape.features, detail::at_least_one);
  detail::require_in("factors", shape.factors, detail::at_least_one);
  detail::require_in("branching", shape.branching, detail::at_least_one);
  detail::require_table("the size of the transition table",
                        {shape.states, shape.actions, shape.states});
  detail::require_table("the size of the feature table",
                        {shape.states, shape.actions, shape.features});
  Rng rng{shape.seed};
  const auto random_rows = [&](Index rows, Index columns, Index draws) {
    Eigen::MatrixXd result = Eigen::MatrixXd::Zero(rows, columns);
    for (Index i = 0; i < rows; ++i) {
      for (Index k = 0; k < draws; ++k) {
        const Index j = rng.below(columns);
        result(i, j) -= std::log(rng.uniform(1e-9, 1));  // exponentials: uniform on the simplex
      }
      result.row(i) /= result.row(i).sum();
    }
    return result;
  };
  const Eigen::MatrixXd phi =
      random_rows(shape.states * shape.actions, shape.features, shape.factors);
  const Eigen::MatrixXd mu = random_rows(shape.features, shape.states, shape.branching);
  Eigen::VectorXd theta(shape.features);
  for (double& reward : theta) reward = rng.uniform();
  return {phi, mu, theta, std::move(options)};
}

RPG_INLINE TabularMdp gridworld(const GridworldOptions& grid, MdpOptions options) {
  detail::require_in("width", grid.width, detail::at_least_one);
  detail::require_in("height", grid.height, detail::at_least_one);
  detail::require_in("slip", grid.slip, detail::unit);
  detail::require_table("the size of the transition table",
                        {4, grid.width, grid.height, grid.width, grid.height});
  constexpr std::array<std::array<Index, 2>, 4> moves{{{-1, 0}, {1, 0}, {0, -1}, {0, 1}}};
  const Index states = grid.width * grid.height;
  Eigen::MatrixXd transitions = Eigen::MatrixXd::Zero(4 * states, states);
  for (Index s = 0; s < states; ++s) {
    for (Index move = 0; move < 4; ++move) {
      const Index x = std::clamp<Index>(s % grid.width + moves[move][0], 0, grid.width - 1);
      const Index y = std::clamp<Index>(s / grid.width + moves[move][1], 0, grid.height - 1);
      auto arrivals = transitions.col(y * grid.width + x).segment(4 * s, 4);
      arrivals.array() += grid.slip / 4;
      arrivals[move] += 1 - grid.slip;
    }
  }
  Eigen::VectorXd rewards = Eigen::VectorXd::Zero(4 * states);
  rewards.tail(4).setOnes();
  if (options.start.size() == 0) options.start = Eigen::VectorXd::Unit(states, 0);
  if (options.restart.size() == 0) {
    options.restart.setConstant(4 * states, 0.25 / static_cast<double>(states));
  }
  return {transitions, std::move(rewards), std::move(options)};
}

RPG_INLINE TabularMdp combination_lock(const LockOptions& lock, MdpOptions options) {
  detail::require_in("depth", lock.depth, detail::at_least_one);
  detail::require_in("actions", lock.actions, detail::at_least_one);
  detail::require_table("the size of the transition table", {lock.depth, lock.actions, lock.depth});
  const Index states = lock.depth + 2;
  Rng rng{lock.seed};
  Eigen::MatrixXd transitions = Eigen::MatrixXd::Zero(states * lock.actions, states);
  Eigen::VectorXd rewards = Eigen::VectorXd::Zero(transitions.rows());
  for (Index s = 0; s < states; ++s) {
    const Index key = rng.below(lock.actions);
    for (Index a = 0; a < lock.actions; ++a) {
      const Index next = s >= lock.depth ? s : a == key ? s + 1 : lock.depth + 1;
      transitions(s * lock.actions + a, next) = 1;
    }
  }
  rewards.segment(lock.depth * lock.actions, lock.actions).setOnes();
  if (options.start.size() == 0) options.start = Eigen::VectorXd::Unit(states, 0);
  return {transitions, std::move(rewards), std::move(options)};
}

RPG_INLINE std::pair<TabularMdp, TabularMdp> lower_bound_pair(double eps, double discount) {
  detail::require_in("eps", eps, detail::unit);
  const auto with_chance = [&](double good) {
    const Eigen::MatrixXd transitions{{0, good, 1 - good}, {0, 0.5, 0.5}, {0, 1, 0},
                                      {0, 1, 0},           {0, 0, 1},     {0, 0, 1}};
    return TabularMdp{transitions,
                      Eigen::VectorXd{{0, 0, 1, 1, 0, 0}},
                      {.discount = discount, .start = Eigen::VectorXd::Unit(3, 0)}};
  };
  return {with_chance((1 - eps) / 2), with_chance((1 + eps) / 2)};
}

}  // namespace rpg
