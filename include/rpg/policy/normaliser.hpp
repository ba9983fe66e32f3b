#pragma once

#include <rpg/core/archive.hpp>
#include <rpg/core/batch.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/types.hpp>
#include <rpg/policy/scaling.hpp>

namespace rpg {

/// Shifts and scales observations by the mean and deviation of all that it has learnt from, and
/// clips the result. Until its first update it only clips.
///
/// A reading x becomes (x − mean) / (deviation + 1e-8), in float. That would blur a channel whose
/// deviation is tiny, or tiny beside its mean. Such a channel is *exact*: it is shifted with all
/// the digits of a double, and divided by its deviation alone.
class Normaliser {
 public:
  Normaliser(Index size, double clip);

  Index size() const { return mean_.size(); }
  const Eigen::VectorXd& mean() const { return mean_; }
  const Eigen::VectorXd& variance() const { return variance_; }

  /// Whether it has learnt from any step.
  bool started() const { return weight_ > 0; }
  /// Whether a channel has never moved, but for rounding.
  bool is_flat(Index channel) const;
  /// What it multiplies each channel by.
  const Eigen::ArrayXf& gain() const { return scaling_.gain; }
  /// The bound on a normalised reading.
  float clip() const { return scaling_.clip; }
  /// Whether it has a use for an Episode's remainders.
  bool needs_remainders() const { return !started() || scaling_.exact.size() > 0; }

  /// Forgets all that it has learnt.
  void reset() { *this = Normaliser{size(), scaling_.clip}; }

  /// From now on exactly this value reads as the mean in this channel, as NaN does. A channel has
  /// one such code at a time.
  void set_error_code(Index channel, float value);
  /// From now on a channel has no such code.
  void clear_error_code(Index channel);

  /// Normalises each column. The result is always finite: NaN reads as the mean.
  void apply(const MatrixView& observations, Eigen::Ref<Matrix> result) const;

  /// Normalises each column, with the help of the observations' remainders, which may be empty.
  void apply(const MatrixView& observations, const MatrixView& remainders,
             Eigen::Ref<Matrix> result) const;

  /// Normalises the observations of an episode from `first` on, as many as `result` has columns.
  void apply(const Episode& episode, Index first, Eigen::Ref<Matrix> result) const;

  /// Learns from the observation at the start of each step, as much as the step's weight says.
  /// Passes over observations that are not finite.
  void update(const Batch& batch, const Vector& weights);

  void serialize(Archive& archive);

  /// For inference, and not part of the interface.
  const detail::Scaling& scaling() const { return scaling_; }

 private:
  void choose_exact_channels();
  void refresh();

  detail::Scaling scaling_;
  double weight_ = 0;
  Eigen::VectorXd mean_;
  Eigen::VectorXd variance_;
};

}  // namespace rpg

#ifndef RPG_COMPILED
#include <rpg/policy/normaliser.ipp>
#endif
