#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <rpg/core/archive.hpp>
#include <rpg/core/chunks.hpp>
#include <rpg/core/rng.hpp>
#include <rpg/math/adam.hpp>
#include <rpg/math/location_scale.hpp>
#include <rpg/math/minibatches.hpp>
#include <rpg/math/robust_scale.hpp>
#include <rpg/policy/mlp.hpp>
#include <rpg/repair/features.hpp>
#include <span>

namespace rpg::detail {

/// A small network that predicts the most likely reward of a step. It is fitted to Cauchy's loss,
/// log(1 + (miss / s)²), which seeks the mode of the rewards and not their mean or median. So it
/// finds the honest reward even where most rewards are false, if the false ones are spread thin.
class RewardModel {
 public:
  static constexpr Index width = 32;  ///< The width of each of the two hidden layers.

  RewardModel(Index inputs, std::uint64_t seed)
      : seed_{seed},
        network_{inputs, {width, width}, 1},
        parameters_{Vector::Zero(network_.size())},
        adam_{network_.size(), learning_rate},
        centre_{Eigen::ArrayXf::Zero(inputs)},
        gain_{Eigen::ArrayXf::Zero(inputs)} {}

  Index inputs() const { return centre_.size(); }
  /// σ: the deviation of the honest rewards about their predictions.
  double error() const { return error_; }

  /// Learns from a batch, and returns its predictions for it. Rewards that are NaN are passed over.
  Eigen::VectorXd fit(const RewardFeatures& features, const Eigen::VectorXd& rewards) {
    if (rewards.array().isNaN().all())
      return scale_ > 0 ? predict(features) : Eigen::VectorXd::Constant(rewards.size(), location_);
    Rng rng = stream(seed_, Stream::reward_model, fits_++);
    const Vector usable = (!rewards.array().isNaN()).cast<float>();
    const LocationScale raw = median_and_distance(rewards);
    if (raw.scale == 0) {
      error_ = 0;
      if (scale_ == 0) location_ = raw.location;
      return Eigen::VectorXd::Constant(rewards.size(), raw.location);
    }

    Eigen::VectorXd predictions;
    const auto train = [&](Index epochs) {
      for_each_minibatch(thinned(usable, rng), epochs, minibatch, Rng{rng()},
                         [&](std::span<const Index> steps, const Vector& /*emphasis*/) {
                           descend(features, rewards, steps);
                         });
      predictions = predict(features);
      error_ = core_deviation(rewards - predictions);
      const double spread = mean_and_deviation(predictions, usable).scale;
      rescale_output(predictions.mean(), std::max({spread, error_, 1e-3 * raw.scale}));
    };

    if (scale_ > 0) {
      standardise_inputs(features, rng);
      train(epochs_per_batch);
      if (predictions.allFinite() && !is_lost(rewards, usable, raw)) return predictions;
    }
    start_afresh(features, raw, rng);
    const Index minibatches = (features.steps() - 1) / minibatch + 1;
    // With fewer steps than inputs, a long fit would only learn the rewards by heart.
    const Index steps = std::min(features.steps(), inputs());
    const Index budget = first_minibatches * steps / inputs();
    const Index rounds = 1 + (most_rounds - 1) * steps / inputs();
    const Index epochs = std::max(epochs_per_batch, budget / rounds / minibatches);
    for (Index round = 0; round < rounds; ++round) train(epochs);
    return predictions;
  }

  /// Calls visit(chunk, inputs, hidden) for every chunk of steps, with their standardised features
  /// and their first hidden layer as columns.
  template <class Visit>
  void for_each_chunk(const RewardFeatures& features, const Visit& visit) {
    for (Index c = 0; c < Chunk::count(features.steps()); ++c) {
      const Chunk chunk = Chunk::at(c, features.steps());
      forward(features, chunk);
      visit(chunk, inputs_, pass_.activations[0]);
    }
  }

  /// The standardised features of some steps, as columns.
  const Matrix& inputs_of(const RewardFeatures& features, std::span<const Index> steps) {
    return load(features, std::ssize(steps), [&](Index i) { return steps[i]; });
  }

  void serialize(Archive& archive) {
    network_.serialize(archive, parameters_);
    archive("adam", adam_);
    archive("centre", centre_);
    archive("gain", gain_);
    archive("location", location_);
    archive("scale", scale_);
    archive("error", error_);
    archive.count("fits", fits_);
  }

 private:
  static constexpr double learning_rate = 3e-3;
  static constexpr Index minibatch = 64;
  static constexpr Index epochs_per_batch = 2;
  static constexpr Index first_minibatches = 1000;  // for a model that starts afresh
  static constexpr Index most_rounds = 5;           // in which those narrow the loss step by step

  /// Leaves a random choice of about 8,000 steps, if there are more. They teach the model enough,
  /// so a larger batch need take no longer.
  static Vector thinned(Vector usable, Rng& rng) {
    const double share = 8192 / usable.cast<double>().sum();
    for (Index i = 0; share < 1 && i < usable.size(); ++i) {
      if (rng.uniform() >= share) usable[i] = 0;
    }
    return usable;
  }

  /// A model that does far worse than a constant on the typical step has learnt another task, or
  /// another unit. But a good controller is mostly at rest, where a constant is hard to beat. So
  /// the model must also miss by more than the constant does on average.
  bool is_lost(const Eigen::VectorXd& rewards, const Vector& usable, LocationScale raw) const {
    return error_ > 3 * raw.scale &&
           error_ > mean_and_deviation((rewards.array() - raw.location).abs(), usable).location;
  }

  void start_afresh(const RewardFeatures& features, LocationScale rewards, Rng& rng) {
    gain_.setZero();
    standardise_inputs(features, rng);
    parameters_ = network_.initial_parameters(Rng{rng()});
    network_.layer(network_.depth() - 1).weights(parameters_).setZero();
    adam_ = Adam{network_.size(), learning_rate};
    location_ = rewards.location;
    scale_ = error_ = rewards.scale;
  }

  /// Centres and scales each feature by robust estimates from a sample of the batch. The first
  /// layer takes up the change, so the predictions stay as they were. But it has learnt nothing of
  /// a feature's far values, so after a jump, as to a new season, it reads them as the nearest
  /// ones.
  void standardise_inputs(const RewardFeatures& features, Rng& rng) {
    constexpr Index most_steps = 256;
    constexpr float most_shift = 2;  // in deviations
    const Index count = std::min(most_steps, features.steps());
    Matrix sample(inputs(), count);
    for (Index i = 0; i < count; ++i)
      features.write(count < most_steps ? i : rng.below(features.steps()), sample.col(i));

    const Vector all = Vector::Ones(count);
    auto weights = network_.layer(0).weights(parameters_);
    auto bias = network_.layer(0).bias(parameters_);
    for (Index j = 0; j < inputs(); ++j) {
      const Eigen::VectorXd values = sample.row(j).transpose().cast<double>();
      auto [centre, spread] = winsorised(values);
      // When a task comes to rest, its motion looks wild beside the rest, but was usual before.
      if (gain_[j] > 0)
        spread = std::max(spread, std::min(1.0 / gain_[j], mean_and_deviation(values, all).scale));
      // A feature that is constant in the sample keeps its scale. At first it has none.
      if (spread < 1e-30 && gain_[j] > 0) continue;
      const float gain = spread < 1e-30 ? 0 : static_cast<float>(1 / spread);
      const float shift = gain_[j] * (static_cast<float>(centre) - centre_[j]);
      bias += weights.col(j) * std::clamp(shift, -most_shift, most_shift);
      weights.col(j) *= gain > 0 ? gain_[j] / gain : 0;
      centre_[j] = static_cast<float>(centre);
      gain_[j] = gain;
    }
  }

  /// Centres and scales the output. The last layer takes up the change.
  void rescale_output(double location, double scale) {
    const Mlp::Layer& last = network_.layer(network_.depth() - 1);
    last.weights(parameters_) *= static_cast<float>(scale_ / scale);
    float& bias = last.bias(parameters_)[0];
    bias = static_cast<float>((location_ + scale_ * bias - location) / scale);
    location_ = location;
    scale_ = scale;
  }

  template <class StepAt>
  const Matrix& load(const RewardFeatures& features, Index count, const StepAt& step_at) {
    constexpr float clip = 10;  // in deviations
    inputs_.resize(inputs(), count);
    for (Index i = 0; i < count; ++i) {
      auto column = inputs_.col(i).array();
      features.write(step_at(i), inputs_.col(i));
      column = ((0.5F * column - 0.5F * centre_) * gain_ * 2).max(-clip).min(clip);
    }
    return inputs_;
  }

  const Matrix& forward(const RewardFeatures& features, Chunk chunk) {
    load(features, chunk.size, [&](Index i) { return chunk.first + i; });
    return network_.forward(parameters_, inputs_, pass_);
  }

  Eigen::VectorXd predict(const RewardFeatures& features) {
    Eigen::VectorXd outputs(features.steps());
    for (Index c = 0; c < Chunk::count(features.steps()); ++c) {
      const Chunk chunk = Chunk::at(c, features.steps());
      chunk.segment(outputs) = forward(features, chunk).transpose().cast<double>();
    }
    return location_ + scale_ * outputs.array();
  }

  void descend(const RewardFeatures& features, const Eigen::VectorXd& rewards,
               std::span<const Index> steps) {
    // A wider loss would let a broad mass of false rewards draw the fit toward their mean, and a
    // narrower one would leave no pull toward rewards that the model has yet to learn.
    const double s = std::max(0.5 * error_ / scale_, 0.2);
    const Matrix& outputs = network_.forward(parameters_, inputs_of(features, steps), pass_);
    Matrix& errors = pass_.errors.back();
    errors.resizeLike(outputs);
    for (Index i = 0; i < errors.cols(); ++i) {
      const double miss = (outputs(i) - (rewards[steps[i]] - location_) / scale_) / s;
      errors(i) = static_cast<float>(miss / (1 + miss * miss) / static_cast<double>(steps.size()));
    }
    gradient_.setZero(parameters_.size());
    network_.add_gradient(parameters_, inputs_, pass_, gradient_);
    adam_.descend(parameters_, gradient_);
  }

  std::uint64_t seed_;
  Mlp network_;
  Vector parameters_;
  Adam adam_;
  Eigen::ArrayXf centre_;  // An input is (feature − centre) × gain.
  Eigen::ArrayXf gain_;
  double location_ = 0;  // A prediction is location + scale × output.
  double scale_ = 0;     // It is 0 until the first fit.
  double error_ = 0;
  Index fits_ = 0;

  Matrix inputs_;
  Mlp::Pass pass_;
  Vector gradient_;
};

}  // namespace rpg::detail
