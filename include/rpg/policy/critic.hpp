#pragma once

#include <cstdint>
#include <rpg/core/archive.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/options.hpp>
#include <rpg/core/thread_pool.hpp>
#include <rpg/math/adam.hpp>
#include <rpg/math/location_scale.hpp>
#include <rpg/math/minibatches.hpp>
#include <rpg/policy/minibatch_gradient.hpp>
#include <rpg/policy/mlp.hpp>
#include <span>
#include <vector>

namespace rpg {

/// The value network, and how it is fitted to each batch.
struct CriticOptions {
  std::vector<Index> hidden{64, 64};
  Index epochs = 10;
  Index minibatch = 128;
  double learning_rate = 1e-3;
  double l2 = 0;
  double lambda = 0.95;
  double scale_decay = 0.97;
  Activation activation = Activation::tanh;

  template <class Visit>
  void declare(const detail::OptionTable<Visit>& option) {
    option("hidden", hidden, detail::limits::width, "The widths of the critic's hidden layers.");
    option("activation", activation, "The activation function of the critic.");
    option("epochs", epochs, detail::non_negative,
           "The number of the critic's passes over the kept steps of a batch.");
    option("minibatch", minibatch, detail::at_least_one,
           "The samples in each gradient step of the critic.");
    option("learning_rate", learning_rate, {'(', 0, 1, ']'}, "The critic's learning rate.");
    option("l2", l2, {'[', 0, 1e6, ']'},
           "The penalty on the critic's squared parameters, beside its error on standardised "
           "returns.");
    option("lambda", lambda, detail::unit,
           "The lambda of the returns that the critic is fitted to. 1 gives the rewards-to-go.");
    // A batch without falls, say, then does not flatten all that the critic knew of them.
    option("scale_decay", scale_decay, detail::unit,
           "The scale of the critic's targets shrinks by at most this factor in a batch. With 0 it "
           "follows each batch.");
  }

  void validate() const { detail::check_ranges(*this, "critic."); }
};

namespace detail {

/// Estimates the value of normalised observations; 0 until it is fitted. The network predicts
/// standardised returns, so one learning rate suits rewards in any unit.
class Critic {
 public:
  Critic(Index inputs, const CriticOptions& options, std::uint64_t seed);

  /// The value of each column.
  Eigen::VectorXd values(const Matrix& inputs, ThreadPool& pool) const;

  /// Lowers the weighted squared error. Columns of weight 0 are not read, and some column must have
  /// weight.
  void fit(const Matrix& inputs, const Eigen::VectorXd& returns, const Vector& weights,
           ThreadPool& pool, Round round = {});

  const CriticOptions& options() const { return options_; }
  bool is_fitted() const { return fits_ > 0; }

  /// Adds the same amount to every value.
  void shift(double amount) { returns_.location += amount; }
  /// The mean of the returns that it was last fitted to.
  double level() const { return returns_.location; }

  /// From now on it gives for x what it gave for the mapped x.
  void absorb(const InputMap& map) { network_.absorb(map, parameters_); }

  void serialize(Archive& archive);

 private:
  void descend(MinibatchGradient& gradient_of, const Vector& targets, const Vector& emphasis,
               std::span<const Index> minibatch);

  CriticOptions options_;
  std::uint64_t seed_;
  Mlp network_;
  Vector parameters_;
  Adam adam_;
  LocationScale returns_;
  Index fits_ = 0;
};

}  // namespace detail
}  // namespace rpg

#ifndef RPG_COMPILED
#include <rpg/policy/critic.ipp>
#endif
