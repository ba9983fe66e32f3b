#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <rpg/core/archive.hpp>
#include <rpg/core/chunks.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/rng.hpp>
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
  std::vector<Index> hidden{64, 64};  ///< Widths of the hidden layers.
  Index epochs = 10;                  ///< Passes of Adam over the kept steps.
  Index minibatch = 128;              ///< The samples in each gradient step.
  double learning_rate = 1e-3;
  double l2 = 0;  ///< Penalty on ‖parameters‖², beside the error on standardised returns.
  double lambda = 0.95;  ///< λ of the returns that it is fitted to; 1 gives rewards-to-go.
  /// The scale of the returns shrinks by at most this factor in a batch; 0 follows each batch. A
  /// batch without falls, say, then does not flatten all that the critic knew of them.
  double scale_decay = 0.97;
  Activation activation = Activation::tanh;

  void validate() const {
    detail::require_in("critic.epochs", epochs, detail::non_negative);
    detail::require_in("critic.minibatch", minibatch, detail::at_least_one);
    detail::require_in("critic.learning_rate", learning_rate, {'(', 0, 1, ']'});
    detail::require_in("critic.l2", l2, {'[', 0, 1e6, ']'});
    detail::require_in("critic.lambda", lambda, detail::unit);
    detail::require_in("critic.scale_decay", scale_decay, detail::unit);
  }
};

namespace detail {

/// Estimates the value of normalised observations; 0 until it is fitted. The network predicts
/// standardised returns, so one learning rate suits rewards in any unit.
class Critic {
 public:
  Critic(Index inputs, const CriticOptions& options, std::uint64_t seed)
      : options_{validated(options)},
        seed_{seed},
        network_{inputs, options.hidden, 1, options.activation},
        parameters_{network_.initial_parameters(stream(seed, Stream::critic_weights))},
        adam_{network_.size(), options.learning_rate} {}

  /// The value of each column.
  Eigen::VectorXd values(const Matrix& inputs, ThreadPool& pool) const {
    Eigen::VectorXd result(inputs.cols());
    std::vector<Mlp::Pass> passes(pool.size());
    for_each_chunk(pool, inputs.cols(), [&](Chunk chunk, Index worker) {
      const Matrix& outputs = network_.forward(parameters_, chunk.columns(inputs), passes[worker]);
      chunk.segment(result) = outputs.transpose().cast<double>();
    });
    return returns_.location + returns_.scale * result.array();
  }

  /// Lowers the weighted squared error. Columns of weight 0 are not read, and some column must have
  /// weight.
  void fit(const Matrix& inputs, const Eigen::VectorXd& returns, const Vector& weights,
           ThreadPool& pool, Round round = {}) {
    // A weight that bounds an error must be squared to bound the squared error.
    const double scale =
        mean_and_deviation(returns, (weights / weights.maxCoeff()).cwiseAbs2()).scale;
    constexpr double most_lag = 30;  // so that one wild batch does not blunt the critic for good
    const double decay = std::pow(options_.scale_decay, 1 / static_cast<double>(round.count));
    returns_ = {mean_and_deviation(returns, weights).location,
                std::clamp(decay * returns_.scale, scale, most_lag * scale)};
    const Vector targets = standardise(returns, weights, returns_);
    MinibatchGradient gradient{network_, inputs, pool};
    for_each_minibatch(weights, round.share_of(options_.epochs), options_.minibatch,
                       stream(seed_, Stream::minibatches, fits_++),
                       [&](std::span<const Index> steps, const Vector& emphasis) {
                         descend(gradient, targets, emphasis, steps);
                       });
  }

  const CriticOptions& options() const { return options_; }
  bool is_fitted() const { return fits_ > 0; }

  /// Adds the same amount to every value.
  void shift(double amount) { returns_.location += amount; }
  /// The mean of the returns that it was last fitted to.
  double level() const { return returns_.location; }

  /// From now on it gives for x what it gave for the mapped x.
  void absorb(const InputMap& map) { network_.absorb(map, parameters_); }

  void serialize(Archive& archive) {
    network_.serialize(archive, parameters_);
    archive("adam", adam_);
    archive("location", returns_.location);
    archive("scale", returns_.scale);
    archive.count("fits", fits_);
  }

 private:
  void descend(MinibatchGradient& gradient_of, const Vector& targets, const Vector& emphasis,
               std::span<const Index> minibatch) {
    const auto size = static_cast<float>(minibatch.size());
    const auto differentiate = [&](std::span<const Index> steps, const Matrix& outputs,
                                   Matrix& errors, const auto& /*rest*/) {
      errors.resizeLike(outputs);
      for (Index i = 0; i < errors.cols(); ++i)
        errors(i) = 2 * emphasis[steps[i]] * (outputs(i) - targets[steps[i]]) / size;
    };
    Vector& gradient = gradient_of(parameters_, minibatch, differentiate);
    if (options_.l2 > 0) gradient += static_cast<float>(2 * options_.l2) * parameters_;
    adam_.descend(parameters_, gradient);
  }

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
