#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <rpg/core/rng.hpp>
#include <rpg/core/types.hpp>
#include <rpg/math/location_scale.hpp>
#include <rpg/regression/rows.hpp>
#include <span>
#include <vector>

// Features without their units and origins, and with the intercept as one more of them.

namespace rpg::detail {

/// At most `count` of the rows, drawn at random and left in order.
std::vector<Index> sample_of(std::span<const Index> rows, Index count, Rng& rng);

/// The location and scale of each column over `rows`. A sample is enough, unless it could miss the
/// rare values.
std::vector<LocationScale> column_scales(const Eigen::MatrixXd& x, std::span<const Index> rows);

std::vector<LocationScale> column_scales(const SparseRows& x, std::span<const Index> rows);

/// (x − location) / scale for each column, and then a column of ones if `ones`.
Eigen::MatrixXd rescaled(const Eigen::MatrixXd& x, const std::vector<LocationScale>& by, bool ones);

SparseRows rescaled(const SparseRows& x, const std::vector<LocationScale>& by, bool ones);

template <class Rows>
Rows with_column_of_ones(const Rows& x) {
  return rescaled(x, std::vector<LocationScale>(x.cols(), {0, 1}), true);
}

/// Standardised features are far out if their norm is over 3 times the median of those that are not
/// 0. For one normal feature beside an intercept, that is 2.8 deviations.
double far_norm(const Eigen::VectorXd& norms);

/// The features of a linear model, each of typical size 1 over `rows`.
template <class Rows>
struct Standardised {
  Standardised(const Rows& x, std::span<const Index> rows, bool intercept) {
    std::vector<LocationScale> scales = column_scales(x, rows);
    const auto is_constant = [](LocationScale c) { return c.scale == 0 && c.location != 0; };
    const auto is_far = [](LocationScale c) { return std::abs(c.location) > far_ratio * c.scale; };
    const auto constant = intercept ? scales.end() : std::ranges::find_if(scales, is_constant);
    const bool centred = intercept || std::ranges::any_of(scales, is_far);

    for (auto column = scales.begin(); column != scales.end(); ++column) {
      if (!centred || column == constant)
        *column = {0, std::hypot(column->location, column->scale)};
    }
    // A column that is flat over `rows` takes its scale from the other rows.
    std::vector<double> reach(x.cols(), 0);
    if (std::ranges::any_of(scales, [](LocationScale c) { return c.scale == 0; })) {
      for_each_entry(x, [&](Index /*row*/, Index j, double value) {
        reach[j] = std::max(reach[j], std::abs(value - scales[j].location));
      });
    }
    for (Index j = 0; j < x.cols(); ++j) {
      if (scales[j].scale == 0) scales[j].scale = reach[j] > 0 ? reach[j] : 1;
    }
    if (constant != scales.end()) {
      constant->scale = x.coeff(rows.front(), constant - scales.begin());  // with its sign
    }
    z = rescaled(x, scales, centred && constant == scales.end());
    if (centred) ones = constant - scales.begin();
  }

  Rows z;
  /// Which column of z is 1. It has one if the model can shift its predictions: by an intercept, a
  /// constant feature or a nearly constant one. Only then is the origin of the features arbitrary,
  /// and moved to their median.
  std::optional<Index> ones;
};

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/regression/standardised.ipp>
#endif
