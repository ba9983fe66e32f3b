#pragma once

#include <rpg/math/robust_scale.hpp>
#include <rpg/regression/standardised.hpp>
#include <utility>

namespace rpg::detail {

RPG_INLINE std::vector<Index> sample_of(std::span<const Index> rows, Index count, Rng& rng) {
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

RPG_INLINE std::vector<LocationScale> column_scales(const Eigen::MatrixXd& x,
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

RPG_INLINE std::vector<LocationScale> column_scales(const SparseRows& x,
                                                    std::span<const Index> rows) {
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

RPG_INLINE Eigen::MatrixXd rescaled(const Eigen::MatrixXd& x, const std::vector<LocationScale>& by,
                                    bool ones) {
  Eigen::MatrixXd z(x.rows(), x.cols() + (ones ? 1 : 0));
  for (Index j = 0; j < x.cols(); ++j)
    z.col(j) = (x.col(j).array() - by[j].location) * (1 / by[j].scale);
  if (ones) z.rightCols(1).setOnes();
  return z;
}

RPG_INLINE SparseRows rescaled(const SparseRows& x, const std::vector<LocationScale>& by,
                               bool ones) {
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

RPG_INLINE double far_norm(const Eigen::VectorXd& norms) {
  std::vector<double> positive{norms.begin(), norms.end()};
  std::erase(positive, 0.0);
  return positive.empty() ? infinity : 3 * median(std::move(positive));
}

}  // namespace rpg::detail
