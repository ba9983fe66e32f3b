#pragma once

#include <cmath>
#include <rpg/math/adam.hpp>

namespace rpg::detail {

RPG_INLINE Adam::Adam(Index size, double learning_rate)
    : learning_rate_{learning_rate}, mean_{Vector::Zero(size)}, square_{Vector::Zero(size)} {}

RPG_INLINE void Adam::descend(Vector& parameters, const Vector& gradient) {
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

RPG_INLINE void Adam::serialize(Archive& archive) {
  archive("mean", mean_);
  archive("square", square_);
  archive.count("steps", steps_);
}

}  // namespace rpg::detail
