#pragma once

#include <functional>
#include <memory>
#include <rpg/core/rng.hpp>
#include <rpg/math/discrete_sampler.hpp>
#include <rpg/mdp/features.hpp>
#include <rpg/mdp/simulator.hpp>
#include <string_view>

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
Eigen::MatrixXd distributions(std::string_view name, Eigen::MatrixXd rows);

/// A distribution over states, as one over pairs.
Eigen::VectorXd with_uniform_action(const Eigen::VectorXd& over_states, Index actions);

}  // namespace detail

/// An MDP given by tables. The pair (s, a) is row s × actions + a of each. Copies share them.
class TabularMdp {
 public:
  /// `transitions` has a row P(· | s, a), and `rewards` a mean, for each pair.
  TabularMdp(const Eigen::MatrixXd& transitions, Eigen::VectorXd rewards, MdpOptions options = {});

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

  StateAction<Index> restart(Rng& rng) const;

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

#ifndef RPG_COMPILED
#include <rpg/mdp/tabular_mdp.ipp>
#endif
