#pragma once

#include <cmath>
#include <functional>
#include <memory>
#include <rpg/core/errors.hpp>
#include <rpg/core/rng.hpp>
#include <rpg/math/discrete_sampler.hpp>
#include <rpg/mdp/features.hpp>
#include <rpg/mdp/simulator.hpp>
#include <string_view>
#include <utility>

namespace rpg {

/// What an MDP has beside its transitions and mean rewards.
struct MdpOptions {
  double discount = 0.9;    ///< γ
  Eigen::VectorXd start{};  ///< μ₀, over states: where value is measured. Uniform by default.
  /// ν, over pairs: where training starts. By default μ₀, with a uniform action.
  Eigen::VectorXd restart{};
  /// Draws a reward that has the given mean. By default a reward is its mean.
  std::function<double(double mean, Rng&)> draw_reward{};
};

/// A `draw_reward` that adds normal noise, so that rewards are unbounded.
struct NormalReward {
  double sigma = 1;
  double operator()(double mean, Rng& rng) const { return mean + sigma * rng.normal(); }
};

namespace detail {

/// Checks that each row is a distribution, and removes the rounding error.
inline Eigen::MatrixXd distributions(std::string_view name, Eigen::MatrixXd rows) {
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

/// A distribution over states, as one over pairs.
inline Eigen::VectorXd with_uniform_action(const Eigen::VectorXd& over_states, Index actions) {
  Eigen::VectorXd over_pairs(over_states.size() * actions);
  for (Index i = 0; i < over_pairs.size(); ++i) over_pairs[i] = over_states[i / actions];
  return over_pairs / static_cast<double>(actions);
}

}  // namespace detail

/// An MDP given by tables. The pair (s, a) is row s × actions + a of each. Copies share them.
class TabularMdp {
 public:
  /// `transitions` has a row P(· | s, a), and `rewards` a mean, for each pair.
  TabularMdp(const Eigen::MatrixXd& transitions, Eigen::VectorXd rewards, MdpOptions options = {}) {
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
    if (options.start.size() == 0)
      options.start.setConstant(states, 1 / static_cast<double>(states));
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

  Index states() const { return tables_->transitions.cols(); }
  Index actions() const { return actions_; }
  double discount() const { return options().discount; }
  const Eigen::MatrixXd& transitions() const { return tables_->transitions; }
  const Eigen::VectorXd& rewards() const { return tables_->rewards; }
  /// The options as given, with the defaults filled in.
  const MdpOptions& options() const { return tables_->options; }

  /// Features in which this MDP is linear.
  OneHotFeatures features() const { return {states(), actions()}; }

  Index start(Rng& rng) const { return tables_->start.draw(0, rng); }

  StateAction<Index> restart(Rng& rng) const {
    const Index pair = tables_->restart.draw(0, rng);
    return {pair / actions_, static_cast<int>(pair % actions_)};
  }

  Successor<Index> step(Index state, int action, Rng& rng) const {
    const Index pair = detail::pair_index(state, action, states(), actions_);
    const auto& draw = options().draw_reward;
    return {tables_->next.draw(pair, rng), draw ? draw(rewards()[pair], rng) : rewards()[pair]};
  }

 private:
  struct Tables {
    Eigen::MatrixXd transitions;
    Eigen::VectorXd rewards;
    MdpOptions options;
    detail::DiscreteSampler next;
    detail::DiscreteSampler start;
    detail::DiscreteSampler restart;
  };

  std::shared_ptr<const Tables> tables_;
  Index actions_;
};

}  // namespace rpg
