#pragma once

#include <algorithm>
#include <cstdint>
#include <rpg/core/chunks.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/rng.hpp>
#include <rpg/core/thread_pool.hpp>
#include <rpg/math/adam.hpp>
#include <rpg/math/location_scale.hpp>
#include <rpg/policy/mlp.hpp>
#include <span>
#include <vector>

namespace rpg {

/// The value network, and how it is fitted to each batch.
struct CriticOptions {
  std::vector<Index> hidden{64, 64};  ///< Widths of the tanh layers.
  Index epochs = 10;                  ///< Passes of Adam over the kept steps.
  Index minibatch = 128;              ///< Steps in each update.
  double learning_rate = 1e-3;
  double l2 = 0;  ///< Penalty on ‖parameters‖², beside the error on standardised returns.
  double lambda = 0.95;  ///< λ of the returns that it is fitted to; 1 gives rewards-to-go.

  void validate() const {
    detail::require_in("critic.epochs", epochs, detail::non_negative);
    detail::require_in("critic.minibatch", minibatch, detail::at_least_one);
    detail::require_in("critic.learning_rate", learning_rate, {'(', 0, 1, ']'});
    detail::require_in("critic.l2", l2, {'[', 0, 1e6, ']'});
    detail::require_in("critic.lambda", lambda, detail::unit);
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
        network_{inputs, options.hidden, 1},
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

  /// Lowers the weighted squared error. Columns of weight 0 are not read; there must be others.
  void fit(const Matrix& inputs, const Eigen::VectorXd& returns, const Vector& weights) {
    returns_ = mean_and_deviation(returns, weights);
    const Vector targets = standardise(returns, weights, returns_);
    std::vector<Index> kept;
    for (Index i = 0; i < weights.size(); ++i) {
      if (weights[i] > 0) kept.push_back(i);
    }
    const Index count = std::ssize(kept);
    const Vector emphasis = weights / weights.sum() * static_cast<float>(count);
    // Minibatches of even size: a last one of a few steps would end the fit with a noisy update.
    const Index minibatches = (count - 1) / options_.minibatch + 1;

    Rng rng = stream(seed_, Stream::minibatches, fits_++);
    for (Index epoch = 0; epoch < options_.epochs; ++epoch) {
      shuffle(kept, rng);
      for (Index m = 0; m < minibatches; ++m) {
        descend(
            inputs, targets, emphasis,
            {kept.data() + m * count / minibatches, kept.data() + (m + 1) * count / minibatches});
      }
    }
  }

 private:
  void descend(const Matrix& inputs, const Vector& targets, const Vector& emphasis,
               std::span<const Index> steps) {
    const Index size = std::ssize(steps);
    minibatch_.resize(inputs.rows(), size);
    for (Index i = 0; i < size; ++i) minibatch_.col(i) = inputs.col(steps[i]);

    const Matrix& outputs = network_.forward(parameters_, minibatch_, pass_);
    Matrix& errors = pass_.errors.back();
    errors.resize(1, size);
    for (Index i = 0; i < size; ++i) {
      errors(i) =
          2 * emphasis[steps[i]] * (outputs(i) - targets[steps[i]]) / static_cast<float>(size);
    }
    network_.backward(parameters_, pass_);

    gradient_ = static_cast<float>(2 * options_.l2) * parameters_;
    for (Index l = 0; l < network_.depth(); ++l) {
      network_.layer(l).add_gradient(pass_.errors[l], pass_.input_of(l, minibatch_), gradient_);
    }
    adam_.descend(parameters_, gradient_);
  }

  CriticOptions options_;
  std::uint64_t seed_;
  Mlp network_;
  Vector parameters_;
  Adam adam_;
  LocationScale returns_;
  Index fits_ = 0;

  Matrix minibatch_;
  Mlp::Pass pass_;
  Vector gradient_;
};

}  // namespace detail
}  // namespace rpg
