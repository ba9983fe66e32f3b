#pragma once

#include <cmath>
#include <rpg/core/errors.hpp>
#include <rpg/mdp/tabular_mdp.hpp>
#include <utility>

namespace rpg {

namespace detail {

RPG_INLINE Eigen::MatrixXd distributions(std::string_view name, Eigen::MatrixXd rows) {
  constexpr double tolerance = 1e-9;
  for (Index i = 0; i < rows.rows(); ++i) {
    const double sum = rows.row(i).sum();
    const double least = rows.row(i).minCoeff();
    if (!(std::abs(sum - 1) <= tolerance && least >= -tolerance)) {
      refuse(name, " is not a distribution: row ", i, " sums to ", sum, ", and its least entry is ",
             least);
    }
    rows.row(i) = rows.row(i).cwiseMax(0) / rows.row(i).cwiseMax(0).sum();
  }
  return rows;
}

RPG_INLINE Eigen::VectorXd with_uniform_action(const Eigen::VectorXd& over_states, Index actions) {
  Eigen::VectorXd over_pairs(over_states.size() * actions);
  for (Index i = 0; i < over_pairs.size(); ++i) over_pairs[i] = over_states[i / actions];
  return over_pairs / static_cast<double>(actions);
}

}  // namespace detail

RPG_INLINE TabularMdp::TabularMdp(const Eigen::MatrixXd& transitions, Eigen::VectorXd rewards,
                                  MdpOptions options) {
  const Index states = transitions.cols();
  const Index pairs = transitions.rows();
  if (transitions.size() == 0 || pairs % states != 0) {
    detail::refuse("the transitions are ", pairs, " × ", states,
                   ", but must be (states × actions) × states");
  }
  detail::require_size("rewards", rewards.size(), pairs);
  for (const double reward : rewards) detail::require_in("a mean reward", reward, detail::finite);
  detail::require_in("discount", options.discount, {'[', 0, 1, ')'});

  const auto checked = [](std::string_view name, const Eigen::VectorXd& given, Index size) {
    detail::require_size(name, given.size(), size);
    return Eigen::VectorXd{detail::distributions(name, given.transpose()).transpose()};
  };
  if (options.start.size() == 0) options.start.setConstant(states, 1 / static_cast<double>(states));
  options.start = checked("start", options.start, states);
  if (options.restart.size() == 0)
    options.restart = detail::with_uniform_action(options.start, pairs / states);
  options.restart = checked("restart", options.restart, pairs);

  auto tables = std::make_shared<Tables>();
  tables->transitions = detail::distributions("transitions", transitions);
  tables->rewards = std::move(rewards);
  tables->next = detail::DiscreteSampler{tables->transitions};
  tables->start = detail::DiscreteSampler{options.start.transpose()};
  tables->restart = detail::DiscreteSampler{options.restart.transpose()};
  tables->options = std::move(options);
  tables_ = std::move(tables);
  actions_ = pairs / states;
}

RPG_INLINE StateAction<Index> TabularMdp::restart(Rng& rng) const {
  const Index pair = tables_->restart.draw(0, rng);
  return {pair / actions_, static_cast<int>(pair % actions_)};
}

}  // namespace rpg
