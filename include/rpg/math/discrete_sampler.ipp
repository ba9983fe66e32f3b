#pragma once

#include <rpg/math/discrete_sampler.hpp>

namespace rpg::detail {

RPG_INLINE DiscreteSampler::DiscreteSampler(const Eigen::MatrixXd& probabilities) {
  for (Index row = 0; row < probabilities.rows(); ++row) {
    double total = 0;
    for (Index outcome = 0; outcome < probabilities.cols(); ++outcome) {
      const double probability = probabilities(row, outcome);
      if (probability > 0) entries_.push_back({total += probability, outcome});
    }
    starts_.push_back(std::ssize(entries_));
  }
}

}  // namespace rpg::detail
