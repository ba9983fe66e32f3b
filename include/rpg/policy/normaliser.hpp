#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/core/archive.hpp>
#include <rpg/core/batch.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/limits.hpp>
#include <rpg/core/types.hpp>

namespace rpg {

/// Shifts and scales observations by the mean and deviation of all that it has learnt from, and
/// clips the result. Until its first update it only clips.
class Normaliser {
 public:
  Normaliser(Index size, double clip) : clip_{static_cast<float>(clip)} {
    detail::require_in("the observation size", size, detail::limits::space);
    detail::require_in("observation_clip", clip, clips);
    mean_.setZero(size);
    variance_.setOnes(size);
    shift_.setZero(size);
    gain_.setOnes(size);
  }

  Index size() const { return mean_.size(); }
  const Eigen::VectorXd& mean() const { return mean_; }
  const Eigen::VectorXd& variance() const { return variance_; }

  /// Forgets all that it has learnt.
  void reset() { *this = Normaliser{size(), clip_}; }

  /// From now on exactly this value reads as the mean in this channel, as NaN does. A channel has
  /// one such code at a time.
  void set_error_code(Index channel, float value) {
    detail::require_index("channel", channel, size());
    if (error_codes_.size() == 0) error_codes_.setConstant(size(), NAN);
    error_codes_[channel] = value;
  }

  /// Normalises each column. The result is always finite: NaN reads as the mean.
  void apply(const MatrixView& observations, Eigen::Ref<Matrix> result) const {
    detail::require_size("an observation", observations.rows(), size());
    detail::require_size("a normalised observation", result.rows(), size());
    detail::require_size("the list of results", result.cols(), observations.cols());
    if (error_codes_.size() == 0) {
      result = (observations.array().colwise() - shift_).colwise() * gain_;
    } else {
      for (Index i = 0; i < result.cols(); ++i) {
        const auto readings = observations.col(i).array();
        result.col(i) = (readings == error_codes_).select(0.0F, (readings - shift_) * gain_);
      }
    }
    if (std::isnan(result.sum())) result = result.array().isNaN().select(0.0F, result);
    result = result.cwiseMax(-clip_).cwiseMin(clip_);
  }

  /// Learns from the observation at the start of each step, as much as the step's weight says.
  /// Passes over observations that are not finite.
  void update(const Batch& batch, const Vector& weights) {
    detail::require_size("an observation", batch.observation_size(), size());
    detail::require_size("weights", weights.size(), batch.steps());
    Eigen::ArrayXd offset(size());
    Index step = 0;
    for (const Episode& episode : batch) {
      for (Index t = 0; t < episode.steps(); ++t, ++step) {
        offset = episode.observations.col(t).cast<double>() - mean_;
        if (!(weights[step] > 0) || !std::isfinite(offset.sum())) continue;
        weight_ += weights[step];
        const double share = weights[step] / weight_;
        mean_.array() += share * offset;
        variance_ = (1 - share) * (variance_.array() + share * offset.square());
      }
    }
    refresh();
  }

  void serialize(Archive& archive) {
    archive("mean", mean_);
    archive("variance", variance_);
    archive("weight", weight_);
    archive("clip", clip_);
    if (archive.restoring()) error_codes_.resize(archive.has("error_codes") ? size() : 0);
    if (error_codes_.size() > 0) archive("error_codes", error_codes_);
    if (!archive.restoring()) return;
    detail::require_in("the normaliser's clip", clip_, clips);
    detail::require_in("the normaliser's weight", weight_, detail::non_negative);
    for (Index j = 0; j < size(); ++j) {
      detail::require_in("the normaliser's mean", mean_[j], detail::finite);
      detail::require_in("the normaliser's variance", variance_[j], detail::non_negative);
    }
    refresh();
  }

 private:
  static constexpr detail::Interval clips{'(', 0, 1e6, ']'};

  void refresh() {
    shift_ = mean_.cast<float>();
    gain_ = (variance_.array().sqrt() + 1e-8).inverse().cast<float>();
  }

  float clip_;
  double weight_ = 0;
  Eigen::VectorXd mean_;
  Eigen::VectorXd variance_;
  Eigen::ArrayXf shift_;
  Eigen::ArrayXf gain_;
  Eigen::ArrayXf error_codes_;  // NaN for a channel that has none; empty if none has one
};

}  // namespace rpg
