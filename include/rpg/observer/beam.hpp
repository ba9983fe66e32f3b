#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <rpg/observer/hypothesis.hpp>
#include <utility>

namespace rpg::detail {

/// The likeliest few hypotheses, best first. Of those that doubt the same sensors it keeps only the
/// best, as the Viterbi algorithm does.
class Beam {
 public:
  Index size() const { return size_; }
  const Hypothesis& operator[](Index rank) const { return hypotheses_[order_[rank]]; }
  const Hypothesis& best() const { return (*this)[0]; }

  void clear() { size_ = 0; }

  bool would_keep(double log_weight) const {
    if (size_ == 0) return std::isfinite(log_weight);
    return std::isfinite(log_weight) && log_weight > best().log_weight - margin &&
           (size_ < capacity || log_weight > (*this)[size_ - 1].log_weight);
  }

  void offer(const Hypothesis& hypothesis) {
    if (!hypothesis.mean.allFinite()) return;
    Index rank = 0;
    while (rank < size_ && (*this)[rank].doubts() != hypothesis.doubts()) ++rank;
    rank = std::min(rank, capacity - 1);
    if (rank < size_ && (*this)[rank].log_weight >= hypothesis.log_weight) return;
    size_ = std::max(size_, rank + 1);
    hypotheses_[order_[rank]] = hypothesis;
    for (; rank > 0 && (*this)[rank - 1].log_weight < hypothesis.log_weight; --rank)
      std::swap(order_[rank - 1], order_[rank]);
  }

  /// Keeps at most `count`, and gives the best the log weight 0.
  void prune(Index count) {
    const double top = best().log_weight;
    size_ = std::min(size_, count);
    while (size_ > 1 && (*this)[size_ - 1].log_weight < top - margin) --size_;
    for (Index rank = 0; rank < size_; ++rank) hypotheses_[order_[rank]].log_weight -= top;
  }

 private:
  static constexpr Index capacity = 4;
  /// A hypothesis is dropped once its log weight is this far behind the best's.
  static constexpr double margin = 10;

  std::array<Hypothesis, capacity> hypotheses_;
  std::array<Index, capacity> order_{0, 1, 2, 3};
  Index size_ = 0;
};

}  // namespace rpg::detail
