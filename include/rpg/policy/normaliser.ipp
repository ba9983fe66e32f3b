#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/core/limits.hpp>
#include <rpg/policy/normaliser.hpp>

namespace rpg {

RPG_INLINE Normaliser::Normaliser(Index size, double clip) : scaling_{static_cast<float>(clip)} {
  detail::require_in("the observation size", size, detail::limits::space);
  detail::require_in("observation_clip", clip, detail::limits::observation_clip);
  mean_.setZero(size);
  variance_.setOnes(size);
  scaling_.shift.setZero(size);
  scaling_.gain.setOnes(size);
}

RPG_INLINE bool Normaliser::is_flat(Index channel) const {
  return std::sqrt(variance_[channel]) <= 1e-12 * std::abs(mean_[channel]);
}

RPG_INLINE void Normaliser::set_error_code(Index channel, float value) {
  detail::require_index("channel", channel, size());
  if (scaling_.error_codes.size() == 0) scaling_.error_codes.setConstant(size(), NAN);
  scaling_.error_codes[channel] = value;
}

RPG_INLINE void Normaliser::clear_error_code(Index channel) {
  if (scaling_.error_codes.size() > 0) set_error_code(channel, NAN);
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): a writable Ref is passed by value
RPG_INLINE void Normaliser::apply(const MatrixView& observations, Eigen::Ref<Matrix> result) const {
  apply(observations, Matrix{}, result);
}

RPG_INLINE void Normaliser::apply(const MatrixView& observations, const MatrixView& remainders,
                                  // NOLINTNEXTLINE(performance-unnecessary-value-param)
                                  Eigen::Ref<Matrix> result) const {
  scaling_.apply(observations, remainders, result);
}

RPG_INLINE void Normaliser::apply(const Episode& episode, Index first,
                                  // NOLINTNEXTLINE(performance-unnecessary-value-param)
                                  Eigen::Ref<Matrix> result) const {
  const Matrix remainders =
      scaling_.exact.size() > 0 ? detail::valid_remainders(episode) : Matrix{};
  apply(
      episode.observations.middleCols(first, result.cols()),
      remainders.size() > 0 ? remainders.middleCols(first, result.cols()) : remainders.leftCols(0),
      result);
}

RPG_INLINE void Normaliser::update(const Batch& batch, const Vector& weights) {
  detail::require_size("an observation", batch.observation_size(), size());
  detail::require_size("weights", weights.size(), batch.steps());
  Eigen::ArrayXd offset(size());
  Eigen::ArrayXf constants = Eigen::ArrayXf::Constant(size(), NAN);
  for (Index j = 0; j < size(); ++j) {
    if (is_flat(j)) constants[j] = scaling_.shift[j];
  }
  const bool any_flat = !constants.isNaN().all();
  Index step = 0;
  for (const Episode& episode : batch) {
    const Matrix remainders = detail::valid_remainders(episode);
    for (Index t = 0; t < episode.steps(); ++t, ++step) {
      const auto readings = episode.observations.col(t).array();
      if (remainders.size() > 0) {
        offset = readings.cast<double>() + remainders.col(t).array().cast<double>() - mean_.array();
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

RPG_INLINE void Normaliser::serialize(Archive& archive) {
  archive("mean", mean_);
  archive("variance", variance_);
  archive("weight", weight_);
  archive("clip", scaling_.clip);
  if (archive.restoring()) scaling_.error_codes.resize(archive.has("error_codes") ? size() : 0);
  if (scaling_.error_codes.size() > 0) archive("error_codes", scaling_.error_codes);
  if (archive.restoring()) scaling_.exact.resize(archive.has("exact") ? size() : 0);
  if (scaling_.exact.size() > 0) archive("exact", scaling_.exact);
  if (!archive.restoring()) return;
  for (const float flag : scaling_.exact) {
    if (flag != 0 && flag != 1) detail::refuse("the normaliser's exact flags must be 0 or 1");
  }
  detail::require_in("the normaliser's clip", scaling_.clip, detail::limits::observation_clip);
  detail::require_in("the normaliser's weight", weight_, detail::non_negative);
  for (Index j = 0; j < size(); ++j) {
    detail::require_in("the normaliser's mean", mean_[j], detail::finite);
    detail::require_in("the normaliser's variance", variance_[j], detail::non_negative);
  }
  refresh();
}

/// Finds the exact channels: those for which the 1e-8, or the rounding to float, is over a
/// thousandth of the deviation.
RPG_INLINE void Normaliser::choose_exact_channels() {
  scaling_.exact.setZero(size());
  for (Index j = 0; j < size(); ++j) {
    const double deviation = std::sqrt(variance_[j]);
    if (!is_flat(j) && deviation < std::max(1e-5, 1e-4 * std::abs(mean_[j]))) scaling_.exact[j] = 1;
  }
  if (scaling_.exact.isZero(0)) scaling_.exact.resize(0);
}

RPG_INLINE void Normaliser::refresh() {
  scaling_.shift = mean_.cast<float>();
  scaling_.shift_remainder = (mean_.array() - scaling_.shift.cast<double>()).cast<float>();
  Eigen::ArrayXd floor = Eigen::ArrayXd::Constant(size(), 1e-8);
  if (scaling_.exact.size() > 0) floor = (scaling_.exact > 0).select(1e-37, floor);
  scaling_.gain = (variance_.array().sqrt() + floor).inverse().cast<float>();
}

}  // namespace rpg
