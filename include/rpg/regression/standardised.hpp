#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <rpg/core/rng.hpp>
#include <rpg/core/types.hpp>
#include <rpg/math/robust_scale.hpp>
#include <rpg/regression/rows.hpp>
#include <span>
#include <utility>
#include <vector>

// Features without their units and origins, and with the intercept as one more of them.

namespace rpg::detail {

/// At most `count` of the rows, drawn at random and left in order.
inline std::vector<Index> sample_of(std::span<const Index> rows, Index count, Rng& rng) {
  std::vector<Index> sample;
  Index left = std::ssize(rows);
  for (const Index row : rows) {
    const Index missing = count - std::ssize(sample);
    if (missing >= left || rng.below(left) < missing) sample.push_back(row);
    --left;
  }
  return sample;
}

/// Whether under a third of the values differ from `usual`, as with a rare indicator.
inline bool rarely_differ(const Eigen::VectorXd& values, double usual) {
  return 3 * (values.array() != usual).count() < values.size();
}

/// The median, and the median distance from it of the values that differ from it. If those are
/// rare, a few false rows could outnumber them. Then the scale is the largest distance.
inline LocationScale feature_scale(const Eigen::VectorXd& values) {
  LocationScale result = median_and_distance(values);
  if (rarely_differ(values, result.location))
    result.scale = (values.array() - result.location).abs().maxCoeff();
  return result;
}

/// The location and scale of each column over `rows`. A sample is enough, unless it could miss the
/// rare values.
inline std::vector<LocationScale> column_scales(const Eigen::MatrixXd& x,
                                                std::span<const Index> rows) {
  Rng rng{0};
  const std::vector<Index> sample = sample_of(rows, 500, rng);
  std::vector<LocationScale> scales;
  for (Index j = 0; j < x.cols(); ++j) {
    const Eigen::VectorXd values = x.col(j)(sample);
    scales.push_back(feature_scale(values));
    if (rarely_differ(values, scales.back().location))
      scales.back() = feature_scale(x.col(j)(rows));
  }
  return scales;
}

inline std::vector<LocationScale> column_scales(const SparseRows& x, std::span<const Index> rows) {
  std::vector<std::vector<double>> columns(x.cols());
  for (const Index row : rows) {
    for (SparseRows::InnerIterator it{x, row}; it; ++it) columns[it.col()].push_back(it.value());
  }
  std::vector<LocationScale> scales;
  for (std::vector<double>& values : columns) {
    // Once over two thirds are zeros, more of them change nothing.
    values.resize(std::min(rows.size(), 3 * values.size() + 1));
    scales.push_back(feature_scale(Eigen::VectorXd::Map(values.data(), std::ssize(values))));
  }
  return scales;
}

/// (x − location) / scale for each column, and then a column of ones if `ones`.
inline Eigen::MatrixXd rescaled(const Eigen::MatrixXd& x, const std::vector<LocationScale>& by,
                                bool ones) {
  Eigen::MatrixXd z(x.rows(), x.cols() + (ones ? 1 : 0));
  for (Index j = 0; j < x.cols(); ++j)
    z.col(j) = (x.col(j).array() - by[j].location) * (1 / by[j].scale);
  if (ones) z.rightCols(1).setOnes();
  return z;
}

inline SparseRows rescaled(const SparseRows& x, const std::vector<LocationScale>& by, bool ones) {
  SparseRows z(x.rows(), x.cols() + (ones ? 1 : 0));
  std::vector<Eigen::Triplet<double, Index>> terms;
  for_each_entry(x, [&](Index i, Index j, double value) { terms.emplace_back(i, j, value); });
  for (Index j = 0; j < z.cols(); ++j) {
    const double shift = j < x.cols() ? -by[j].location : 1;
    for (Index i = 0; shift != 0 && i < z.rows(); ++i) terms.emplace_back(i, j, shift);
  }
  z.setFromTriplets(terms.begin(), terms.end());
  for (Index k = 0; k < z.nonZeros(); ++k) {
    const Index j = z.innerIndexPtr()[k];
    if (j < x.cols()) z.valuePtr()[k] /= by[j].scale;
  }
  return z;
}

template <class Rows>
Rows with_column_of_ones(const Rows& x) {
  return rescaled(x, std::vector<LocationScale>(x.cols(), {0, 1}), true);
}

/// Standardised features are far out if their norm is over 3 times the median of those that are not
/// 0. For one normal feature beside an intercept, that is 2.8 deviations.
inline double far_norm(const Eigen::VectorXd& norms) {
  std::vector<double> positive{norms.begin(), norms.end()};
  std::erase(positive, 0.0);
  return positive.empty() ? infinity : 3 * median(std::move(positive));
}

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
