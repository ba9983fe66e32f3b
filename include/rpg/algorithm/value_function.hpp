#pragma once

#include <cstdint>
#include <optional>
#include <rpg/algorithm/samples.hpp>
#include <rpg/core/archive.hpp>
#include <rpg/core/batch.hpp>
#include <rpg/policy/critic.hpp>

namespace rpg::detail {

/// A critic, and what keeps a constant in the reward out of the advantages. Where episodes have one
/// length that constant means nothing, but it could drown all else in two ways.
///
/// If only time limits end them, it is worth c / (1 − γ) in every state, and a critic that
/// bootstraps takes many batches to get there. So the critic's level is solved for in each batch.
///
/// If they terminate, or γ = 1, its worth depends on the time that is left, which the critic may
/// not see. So the mean reward is taken from each reward, as long as all episodes so far have had
/// one length. Only `value` adds it back, with a second critic that estimates the time left.
class ValueFunction {
 public:
  ValueFunction(Index inputs, const CriticOptions& options, std::uint64_t seed);

  /// It estimates the returns of the rewards less `reward_offset`.
  const Critic& critic() const { return critic_; }
  double reward_offset() const { return reward_offset_; }

  /// The return of the rewards themselves.
  double value(const Matrix& input) const;

  /// Sets the level or the offset from the kept steps, and brings `samples` up to date.
  void set_level(const Batch& batch, const Vector& weights, Samples::Horizon horizon,
                 Samples& samples, ThreadPool& pool);

  /// Fits the critic to the returns in `samples`. Call `set_level` first.
  void fit(const Batch& batch, const Samples& samples, const Vector& weights, double discount,
           ThreadPool& pool, Round round);

  void absorb(const InputMap& map);
  void serialize(Archive& archive);

 private:
  static constexpr Index unknown = -1;

  /// How the episodes that have any weight ended.
  struct Endings {
    Index length = unknown;  ///< Their common length, or 0 if they differ.
    bool any_terminated = false;
    bool all_terminated = true;
  };

  static Endings endings_of(const Batch& batch, const Vector& weights);

  Critic critic_;
  Critic blank_;
  // The length of all episodes so far while the offset is in use, and otherwise 0.
  Index length_ = unknown;
  double reward_offset_ = 0;
  std::optional<Critic> time_left_;
};

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/algorithm/value_function.ipp>
#endif
