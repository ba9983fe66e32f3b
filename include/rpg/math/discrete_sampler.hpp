#pragma once

#include <algorithm>
#include <rpg/core/rng.hpp>
#include <rpg/core/types.hpp>
#include <vector>

namespace rpg::detail {

/// Draws from the rows of a matrix of probabilities, in time logarithmic in a row's non-zeros.
class DiscreteSampler {
 public:
  DiscreteSampler() = default;

  explicit DiscreteSampler(const Eigen::MatrixXd& probabilities);

  Index draw(Index row, Rng& rng) const {
    const auto first = entries_.begin() + starts_[row];
    // The last entry takes whatever probability rounding leaves over.
    const auto last = entries_.begin() + starts_[row + 1] - 1;
    if (first == last) return first->outcome;
    const double u = rng.uniform();
    return std::partition_point(first, last, [=](const Entry& t) { return t.cumulative <= u; })
        ->outcome;
  }

 private:
  struct Entry {
    double cumulative;
    Index outcome;
  };

  std::vector<Entry> entries_;
  std::vector<Index> starts_{0};
};

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/math/discrete_sampler.ipp>
#endif
