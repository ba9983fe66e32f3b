#pragma once

#include <algorithm>
#include <rpg/core/archive.hpp>
#include <rpg/core/types.hpp>

namespace rpg::detail {

/// Kingma and Ba's optimiser, with their default decay rates.
class Adam {
 public:
  Adam(Index size, double learning_rate);

  void set_learning_rate(double rate) { learning_rate_ = rate; }

  /// Takes one step against the gradient.
  void descend(Vector& parameters, const Vector& gradient);

  void serialize(Archive& archive);

 private:
  double learning_rate_;
  Eigen::ArrayXf mean_;
  Eigen::ArrayXf square_;
  Index steps_ = 0;
};

/// The share of its learning rate for one update of a fit: all until halfway, and then ever less.
inline double falling_share(Index update, Index updates) {
  return std::min(1.0, 2 * static_cast<double>(updates - update) / static_cast<double>(updates));
}

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/math/adam.ipp>
#endif
