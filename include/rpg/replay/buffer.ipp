#pragma once

#include <memory>
#include <rpg/core/errors.hpp>
#include <rpg/replay/buffer.hpp>
#include <string>
#include <utility>

namespace rpg::detail {

RPG_INLINE ReplayBuffer::ReplayBuffer(Index observation_size, Index action_size, Index capacity)
    : action_size_{action_size},
      width_{observation_size + action_size + field_count},
      block_rows_{std::max<Index>(1, block_floats / width_)},
      capacity_{capacity},
      origin_{Eigen::VectorXd::Zero(observation_size)} {}

RPG_INLINE void ReplayBuffer::add(const Episode& episode, const Matrix& actions,
                                  const VectorView& weights) {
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

RPG_INLINE void ReplayBuffer::serialize(Archive& archive) {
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

/// Frees or allocates blocks, so that they hold just the rows in [first, end).
RPG_INLINE void ReplayBuffer::keep(Index first, Index end) {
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

RPG_INLINE float* ReplayBuffer::writable(Index row) {
  SharedFloats& block = blocks_[block_of(row)];
  if (block.use_count() > 1) block = std::make_shared<std::vector<float>>(*block);
  return block->data() + row % block_rows_ * width_;
}

RPG_INLINE void add_episodes(const Batch& batch, const Vector& weights,
                             const SquashedGaussian& distribution, ReplayBuffer& buffer) {
  for (Index e = 0; e < batch.size(); ++e) {
    const auto own = weights.segment(batch.first_step(e), batch[e].steps());
    if (own.isZero(0)) continue;
    Matrix actions = batch[e].actions;
    for (Index i = 0; i < actions.size(); ++i)
      actions(i) = distribution.shrunk(i % actions.rows(), actions(i));
    buffer.add(batch[e], actions, own);
  }
}

}  // namespace rpg::detail
