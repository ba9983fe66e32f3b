#pragma once

#include <rpg/core/archive.hpp>
#include <rpg/core/types.hpp>
#include <vector>

namespace rpg::detail {

/// The latest observations, from which a plant's model learns. Each is a moment, and they are
/// numbered from the first that was ever added. The step of a moment leads to the next moment.
class Experience {
 public:
  Experience(Index channels, Index action_features);

  /// The first moment that is still held, and the one after the last.
  Index begin() const;
  Index end() const { return end_; }

  /// `time` counts from the start of the episode. The last moment of an episode has weight 0.
  void add(const VectorView& readings, const VectorView& estimates, const VectorView& action,
           Index time, float weight);

  /// What the sensors said. It is NaN where they are known to have said nothing.
  Eigen::Map<const Vector> readings(Index moment) const { return {at(moment), channels_}; }
  /// The observer's estimates, and then the features of the action that was taken.
  Eigen::Map<const Vector> frame(Index moment) const {
    return {at(moment) + channels_, channels_ + action_features_};
  }
  Index time(Index moment) const { return static_cast<Index>(at(moment)[width() - 2]); }
  float weight(Index moment) const { return at(moment)[width() - 1]; }

  /// At most `most` moments with weight, evenly spread.
  std::vector<Index> spread_sample(Index most) const;

  void serialize(Archive& archive);

 private:
  Index width() const { return 2 * channels_ + action_features_ + 2; }
  const float* at(Index moment) const { return numbers_.data() + moment % capacity_ * width(); }

  Index channels_;
  Index action_features_;
  Index capacity_;
  Index end_ = 0;
  std::vector<float> numbers_;  // A ring, which grows until it holds `capacity_` moments.
};

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/model/experience.ipp>
#endif
