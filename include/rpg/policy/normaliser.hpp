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
///
/// A reading x becomes (x − mean) / (deviation + 1e-8), in float. That would blur a channel whose
/// deviation is tiny, or tiny beside its mean. Such a channel is *exact*: it is shifted with all
/// the digits of a double, and divided by its deviation alone.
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

  /// Whether it has learnt from any step.
  bool started() const { return weight_ > 0; }
  /// Whether a channel has never moved, but for rounding.
  bool is_flat(Index channel) const {
    return std::sqrt(variance_[channel]) <= 1e-12 * std::abs(mean_[channel]);
  }
  /// What it multiplies each channel by.
  const Eigen::ArrayXf& gain() const { return gain_; }
  /// The bound on a normalised reading.
  float clip() const { return clip_; }
  /// Whether it has a use for an Episode's remainders.
  bool needs_remainders() const { return !started() || exact_.size() > 0; }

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
  // NOLINTNEXTLINE(performance-unnecessary-value-param): a writable Ref is passed by value
  void apply(const MatrixView& observations, Eigen::Ref<Matrix> result) const {
    apply(observations, Matrix{}, result);
  }

  /// Normalises each column, with the help of the observations' remainders, which may be empty.
  void apply(const MatrixView& observations, const MatrixView& remainders,
             Eigen::Ref<Matrix> result) const {
    detail::require_size("an observation", observations.rows(), size());
    detail::require_size("a normalised observation", result.rows(), size());
    detail::require_size("the list of results", result.cols(), observations.cols());
    result = (observations.array().colwise() - shift_).colwise() * gain_;
    for (Index i = 0; exact_.size() > 0 && i < result.cols(); ++i) {
      result.col(i).array() -= exact_ * shift_remainder_ * gain_;
      if (remainders.size() > 0)
        result.col(i).array() += exact_ * remainders.col(i).array() * gain_;
    }
    for (Index i = 0; error_codes_.size() > 0 && i < result.cols(); ++i)
      result.col(i) = (observations.col(i).array() == error_codes_).select(0.0F, result.col(i));
    if (std::isnan(result.sum())) result = result.array().isNaN().select(0.0F, result);
    result = result.cwiseMax(-clip_).cwiseMin(clip_);
  }

  /// Normalises the observations of an episode from `first` on, as many as `result` has columns.
  // NOLINTNEXTLINE(performance-unnecessary-value-param)
  void apply(const Episode& episode, Index first, Eigen::Ref<Matrix> result) const {
    const Matrix remainders = exact_.size() > 0 ? detail::valid_remainders(episode) : Matrix{};
    apply(episode.observations.middleCols(first, result.cols()),
          remainders.size() > 0 ? remainders.middleCols(first, result.cols())
                                : remainders.leftCols(0),
          result);
  }

  /// Learns from the observation at the start of each step, as much as the step's weight says.
  /// Passes over observations that are not finite.
  void update(const Batch& batch, const Vector& weights) {
    detail::require_size("an observation", batch.observation_size(), size());
    detail::require_size("weights", weights.size(), batch.steps());
    Eigen::ArrayXd offset(size());
    Eigen::ArrayXf constants = Eigen::ArrayXf::Constant(size(), NAN);
    for (Index j = 0; j < size(); ++j) {
      if (is_flat(j)) constants[j] = shift_[j];
    }
    const bool any_flat = !constants.isNaN().all();
    Index step = 0;
    for (const Episode& episode : batch) {
      const Matrix remainders = detail::valid_remainders(episode);
      for (Index t = 0; t < episode.steps(); ++t, ++step) {
        const auto readings = episode.observations.col(t).array();
        if (remainders.size() > 0) {
          offset =
              readings.cast<double>() + remainders.col(t).array().cast<double>() - mean_.array();
        } else {
          offset = readings.cast<double>() - mean_.array();
          // A constant that was learnt with its remainder has not moved by losing that.
          if (any_flat) offset = (readings == constants).select(0.0, offset);
        }
        if (!(weights[step] > 0) || !std::isfinite(offset.sum())) continue;
        weight_ += weights[step];
        const double share = weights[step] / weight_;
        mean_.array() += share * offset;
        variance_ = (1 - share) * (variance_.array() + share * offset.square());
      }
    }
    choose_exact_channels();
    refresh();
  }

  void serialize(Archive& archive) {
    archive("mean", mean_);
    archive("variance", variance_);
    archive("weight", weight_);
    archive("clip", clip_);
    if (archive.restoring()) error_codes_.resize(archive.has("error_codes") ? size() : 0);
    if (error_codes_.size() > 0) archive("error_codes", error_codes_);
    if (archive.restoring()) exact_.resize(archive.has("exact") ? size() : 0);
    if (exact_.size() > 0) archive("exact", exact_);
    if (!archive.restoring()) return;
    for (const float flag : exact_) {
      if (flag != 0 && flag != 1) detail::refuse("the normaliser's exact flags must be 0 or 1");
    }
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

  /// Finds the exact channels: those for which the 1e-8, or the rounding to float, is over a
  /// thousandth of the deviation.
  void choose_exact_channels() {
    exact_.setZero(size());
    for (Index j = 0; j < size(); ++j) {
      const double deviation = std::sqrt(variance_[j]);
      if (!is_flat(j) && deviation < std::max(1e-5, 1e-4 * std::abs(mean_[j]))) exact_[j] = 1;
    }
    if (exact_.isZero(0)) exact_.resize(0);
  }

  void refresh() {
    shift_ = mean_.cast<float>();
    shift_remainder_ = (mean_.array() - shift_.cast<double>()).cast<float>();
    Eigen::ArrayXd floor = Eigen::ArrayXd::Constant(size(), 1e-8);
    if (exact_.size() > 0) floor = (exact_ > 0).select(1e-37, floor);
    gain_ = (variance_.array().sqrt() + floor).inverse().cast<float>();
  }

  float clip_;
  double weight_ = 0;
  Eigen::VectorXd mean_;
  Eigen::VectorXd variance_;
  Eigen::ArrayXf shift_;
  Eigen::ArrayXf shift_remainder_;
  Eigen::ArrayXf gain_;
  Eigen::ArrayXf exact_;        // 1 or 0 for each channel; empty if none is exact
  Eigen::ArrayXf error_codes_;  // NaN for a channel that has none; empty if none has one
};

}  // namespace rpg
