#pragma once

#include <rpg/core/types.hpp>

namespace rpg::detail {

/// The first stage of inference. In each channel, with the reading split into a float and the
/// remainder that this loses:
///
///     x = (reading − shift) gain + exact (remainder − shift_remainder) gain
///
/// Then x is 0 if it is NaN or the reading is the channel's error code, and is clipped to ±clip.
struct Scaling {
  /// Scales each column. The remainders may be empty.
  void apply(const MatrixView& observations, const MatrixView& remainders,
             Eigen::Ref<Matrix> result) const;

  float clip;
  Eigen::ArrayXf shift{};
  Eigen::ArrayXf shift_remainder{};
  Eigen::ArrayXf gain{};
  Eigen::ArrayXf exact{};        ///< 1 or 0 for each channel. It is empty if none is exact.
  Eigen::ArrayXf error_codes{};  ///< NaN for a channel that has none. It is empty if none has one.
};

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/policy/scaling.ipp>
#endif
