#pragma once

#include <cmath>
#include <rpg/core/archive.hpp>
#include <rpg/core/types.hpp>

namespace rpg::detail {

/// Kingma and Ba's optimiser, with their default decay rates.
class Adam {
 public:
  Adam(Index size, double learning_rate)
      : learning_rate_{learning_rate}, mean_{Vector::Zero(size)}, square_{Vector::Zero(size)} {}

  void set_learning_rate(double rate) { learning_rate_ = rate; }

  /// Takes one step against the gradient.
  void descend(Vector& parameters, const Vector& gradient) {
    constexpr float mean_decay = 0.9F;
    constexpr float square_decay = 0.999F;
    constexpr float floor = 1e-8F;
    const auto steps = static_cast<double>(++steps_);
    const auto rate = static_cast<float>(learning_rate_ / (1 - std::pow(mean_decay, steps)));
    const auto unbias = static_cast<float>(1 / (1 - std::pow(square_decay, steps)));

    // A gradient that stays 0, as a constant input's does, would let the moments decay into
    // subnormal numbers, which processors handle many times more slowly.
    constexpr float tiny = 1e-30F;
    mean_ = mean_decay * mean_ + (1 - mean_decay) * gradient.array() + tiny;
    square_ = square_decay * square_ + (1 - square_decay) * gradient.array().square() + tiny;
    parameters.array() -= rate * mean_ / ((unbias * square_).sqrt() + floor);
  }

  void serialize(Archive& archive) {
    archive("mean", mean_);
    archive("square", square_);
    archive.count("steps", steps_);
  }

 private:
  double learning_rate_;
  Eigen::ArrayXf mean_;
  Eigen::ArrayXf square_;
  Index steps_ = 0;
};

}  // namespace rpg::detail
