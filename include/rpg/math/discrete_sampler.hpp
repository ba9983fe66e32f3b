#pragma once

#include <algorithm>
#include <rpg/core/rng.hpp>
#include <rpg/core/types.hpp>
#include <vector>

namespace rpg::detail {

/// Draws from the rows of a matrix of probabilities, in time logarithmic in a row's non-zeros.
class Lottery {
 public:
  Lottery() = default;

  explicit Lottery(const Eigen::MatrixXd& probabilities) {
    for (Index row = 0; row < probabilities.rows(); ++row) {
      double total = 0;
      for (Index outcome = 0; outcome < probabilities.cols(); ++outcome) {
        const double chance = probabilities(row, outcome);
        if (chance > 0) tickets_.push_back({total += chance, outcome});
      }
      starts_.push_back(std::ssize(tickets_));
    }
  }

  Index draw(Index row, Rng& rng) const {
    const auto first = tickets_.begin() + starts_[row];
    const auto last =
        tickets_.begin() + starts_[row + 1] - 1;  // it takes what rounding leaves over
    if (first == last) return first->outcome;
    const double u = rng.uniform();
    return std::partition_point(first, last, [=](const Ticket& t) { return t.up_to <= u; })
        ->outcome;
  }

 private:
  struct Ticket {
    double up_to;
    Index outcome;
  };

  std::vector<Ticket> tickets_;
  std::vector<Index> starts_{0};
};

}  // namespace rpg::detail
