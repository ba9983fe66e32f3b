#pragma once

#include <cmath>
#include <rpg/core/errors.hpp>
#include <rpg/policy/scaling.hpp>

namespace rpg::detail {

RPG_INLINE void Scaling::apply(const MatrixView& observations, const MatrixView& remainders,
                               Eigen::Ref<Matrix> result) const {
  require_size("an observation", observations.rows(), shift.size());
  require_size("a normalised observation", result.rows(), shift.size());
  require_size("the list of results", result.cols(), observations.cols());
  result = (observations.array().colwise() - shift).colwise() * gain;
  for (Index i = 0; exact.size() > 0 && i < result.cols(); ++i) {
    result.col(i).array() -= exact * shift_remainder * gain;
    if (remainders.size() > 0) result.col(i).array() += exact * remainders.col(i).array() * gain;
  }
  for (Index i = 0; error_codes.size() > 0 && i < result.cols(); ++i)
    result.col(i) = (observations.col(i).array() == error_codes).select(0.0F, result.col(i));
  if (std::isnan(result.sum())) result = result.array().isNaN().select(0.0F, result);
  result = result.cwiseMax(-clip).cwiseMin(clip);
}

}  // namespace rpg::detail
