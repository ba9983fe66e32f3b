#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/core/archive.hpp>
#include <rpg/core/batch.hpp>
#include <rpg/core/rng.hpp>
#include <rpg/policy/squashed_gaussian.hpp>
#include <vector>

namespace rpg::detail {

/// The latest steps, each as one row of floats. A step's next observation is that of the next row,
/// so each episode ends with a further row of weight 0. Rows keep their numbers for good.
///
/// The rows lie in blocks, which are allocated as they fill. A copy or a checkpoint shares the
/// blocks, and a block is only copied when it is written to while shared.
class ReplayBuffer {
 public:
  /// What follows the observation and the action in a row.
  enum Field : Index { reward, reward_remainder, weight, terminated, is_last, field_count };

  /// It keeps the last `capacity` rows.
  ReplayBuffer(Index observation_size, Index action_size, Index capacity);

  /// The rows that it holds are those in [first, end).
  Index first() const { return first_; }
  Index end() const { return end_; }
  Index size() const { return end_ - first_; }

  /// Observations are stored as differences from this, so that a float keeps the digits of a
  /// reading that is far from 0 and varies little. It may be set only while there are no rows.
  const Eigen::VectorXd& origin() const { return origin_; }
  void set_origin(const Eigen::VectorXd& origin) { origin_ = origin; }

  const float* observation(Index row) const {
    return blocks_[block_of(row)]->data() + row % block_rows_ * width_;
  }
  const float* action(Index row) const { return observation(row) + origin_.size(); }
  float get(Index row, Field field) const { return action(row)[action_size_ + field]; }
  double reward_of(Index row) const {
    return double{get(row, reward)} + get(row, reward_remainder);
  }

  /// Appends an episode, with `actions` in place of its own.
  void add(const Episode& episode, const Matrix& actions, const VectorView& weights);

  /// Forgets the rows from `end` on.
  void truncate(Index end) { keep(std::min(first_, end), end); }

  /// A row, drawn with a probability in proportion to its weight. `most` is the largest weight,
  /// which must not be 0. With some `recency` c, a row's age as a share of the buffer is u^(1 + c)
  /// for a uniform u, before the weights have their say.
  Index draw(float most, Rng& rng, double recency = 0) const {
    const auto rows = static_cast<double>(size());
    for (;;) {
      const Index row =
          recency == 0 ? first_ + rng.below(size())
                       : end_ - 1 - static_cast<Index>(rows * std::pow(rng.uniform(), 1 + recency));
      if (most * rng.uniform() < get(row, weight)) return row;
    }
  }

  void serialize(Archive& archive);

 private:
  static constexpr Index block_floats = Index{1} << 18;

  Index block_of(Index row) const { return row / block_rows_ - first_ / block_rows_; }
  Index block_count() const { return block_of(end_ + block_rows_ - 1); }

  void keep(Index first, Index end);
  float* writable(Index row);

  Index action_size_;
  Index width_;
  Index block_rows_;
  Index capacity_;
  Eigen::VectorXd origin_;
  Index first_ = 0;
  Index end_ = 0;
  std::vector<SharedFloats> blocks_;
};

/// Appends the episodes that have any weight, with their actions shrunk to [−1, 1].
void add_episodes(const Batch& batch, const Vector& weights, const SquashedGaussian& distribution,
                  ReplayBuffer& buffer);

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/replay/buffer.ipp>
#endif
