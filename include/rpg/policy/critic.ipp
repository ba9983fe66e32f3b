#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/core/chunks.hpp>
#include <rpg/core/rng.hpp>
#include <rpg/policy/critic.hpp>

namespace rpg::detail {

RPG_INLINE Critic::Critic(Index inputs, const CriticOptions& options, std::uint64_t seed)
    : options_{validated(options)},
      seed_{seed},
      network_{inputs, options.hidden, 1, options.activation},
      parameters_{network_.initial_parameters(stream(seed, Stream::critic_weights))},
      adam_{network_.size(), options.learning_rate} {}

RPG_INLINE Eigen::VectorXd Critic::values(const Matrix& inputs, ThreadPool& pool) const {
  Eigen::VectorXd result(inputs.cols());
  std::vector<Mlp::Pass> passes(pool.size());
  for_each_chunk(pool, inputs.cols(), [&](Chunk chunk, Index worker) {
    const Matrix& outputs = network_.forward(parameters_, chunk.columns(inputs), passes[worker]);
    chunk.segment(result) = outputs.transpose().cast<double>();
  });
  return returns_.location + returns_.scale * result.array();
}

RPG_INLINE void Critic::fit(const Matrix& inputs, const Eigen::VectorXd& returns,
                            const Vector& weights, ThreadPool& pool, Round round) {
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

RPG_INLINE void Critic::serialize(Archive& archive) {
  network_.serialize(archive, parameters_);
  archive("adam", adam_);
  archive("location", returns_.location);
  archive("scale", returns_.scale);
  archive.count("fits", fits_);
}

RPG_INLINE void Critic::descend(MinibatchGradient& gradient_of, const Vector& targets,
                                const Vector& emphasis, std::span<const Index> minibatch) {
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

}  // namespace rpg::detail
