#pragma once

#include <algorithm>
#include <memory>
#include <rpg/core/archive.hpp>
#include <rpg/core/batch.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/rng.hpp>
#include <string>
#include <utility>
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
  ReplayBuffer(Index observation_size, Index action_size, Index capacity)
      : action_size_{action_size},
        width_{observation_size + action_size + field_count},
        block_rows_{std::max<Index>(1, block_floats / width_)},
        capacity_{capacity},
        origin_{Eigen::VectorXd::Zero(observation_size)} {}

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
  void add(const Episode& episode, const Matrix& actions, const VectorView& weights) {
    const Index start = end_;
    const Index end = start + episode.steps() + 1;
    keep(std::max(first_, end - capacity_), end);
    const Matrix remainders = valid_remainders(episode);
    for (Index t = std::max<Index>(0, first_ - start); t <= episode.steps(); ++t) {
      float* next = writable(start + t);
      std::fill_n(next, width_, 0.0F);
      for (Index j = 0; j < origin_.size(); ++j) {
        const double rest = remainders.size() > 0 ? remainders(j, t) : 0;
        *next++ = static_cast<float>(episode.observations(j, t) - origin_[j] + rest);
      }
      if (t == episode.steps() || weights[t] == 0) continue;
      float* fields = std::copy_n(&actions(0, t), action_size_, next);
      fields[reward] = static_cast<float>(episode.rewards[t]);
      fields[reward_remainder] = static_cast<float>(episode.rewards[t] - fields[reward]);
      fields[weight] = weights[t];
      fields[is_last] = t + 1 == episode.steps() ? 1 : 0;
      fields[terminated] = episode.terminated ? fields[is_last] : 0;
    }
  }

  /// Forgets the rows from `end` on.
  void truncate(Index end) { keep(std::min(first_, end), end); }

  /// A row, drawn with a probability in proportion to its weight. `most` is the largest weight,
  /// which must not be 0.
  Index draw(float most, Rng& rng) const {
    for (;;) {
      const Index row = first_ + rng.below(size());
      if (most * rng.uniform() < get(row, weight)) return row;
    }
  }

  void serialize(Archive& archive) {
    Index rows = size();
    archive.count("first", first_);
    archive.count("rows", rows, capacity_);
    archive("origin", origin_);
    if (archive.restoring()) {
      end_ = first_ + rows;
      blocks_.resize(block_count());
    }
    for (std::size_t i = 0; i < blocks_.size(); ++i)
      archive.share("blocks." + std::to_string(i), blocks_[i], {block_rows_, width_});
  }

 private:
  static constexpr Index block_floats = Index{1} << 18;

  Index block_of(Index row) const { return row / block_rows_ - first_ / block_rows_; }
  Index block_count() const { return block_of(end_ + block_rows_ - 1); }

  /// Frees or allocates blocks, so that they hold just the rows in [first, end).
  void keep(Index first, Index end) {
    const Index held = std::ssize(blocks_);
    const Index passed = first < first_ ? held : std::min(held, block_of(first));
    blocks_.erase(blocks_.begin(), blocks_.begin() + passed);
    first_ = first;
    end_ = end;
    blocks_.resize(block_count());
    for (auto& block : blocks_) {
      if (!block) block = std::make_shared<std::vector<float>>(block_rows_ * width_);
    }
  }

  float* writable(Index row) {
    SharedFloats& block = blocks_[block_of(row)];
    if (block.use_count() > 1) block = std::make_shared<std::vector<float>>(*block);
    return block->data() + row % block_rows_ * width_;
  }

  Index action_size_;
  Index width_;
  Index block_rows_;
  Index capacity_;
  Eigen::VectorXd origin_;
  Index first_ = 0;
  Index end_ = 0;
  std::vector<SharedFloats> blocks_;
};

}  // namespace rpg::detail
