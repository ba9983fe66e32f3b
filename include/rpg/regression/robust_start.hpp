#pragma once

#include <algorithm>
#include <iterator>
#include <optional>
#include <rpg/core/rng.hpp>
#include <rpg/math/psd_solver.hpp>
#include <rpg/regression/group_test.hpp>
#include <rpg/regression/leverage.hpp>
#include <rpg/regression/standardised.hpp>
#include <rpg/regression/subset_fit.hpp>
#include <rpg/regression/trimmed_squares.hpp>
#include <utility>
#include <vector>

// A start for SEVER that loud outliers cannot mislead. Least trimmed squares finds a clean half of
// the rows. That half then grows by every row that it predicts well, until no more join:
//
//   row i joins if |rᵢ| ≤ t s √(1 + hᵢ),
//
// where rᵢ is its residual, hᵢ = zᵢᵀ (ZᵀZ)⁻¹ zᵢ its leverage, and Z and the deviation s are those
// of the rows that have joined. On clean normal data nearly always all of them do.
//
// Among few rows t is large, and an outlier that joins raises s for the next. So the rows that have
// joined are then tested as a group. If they fail, the data are known to have outliers, and those
// that least trimmed squares doubts go too, as in its usual reweighting. Such a test first is
// Cerioli's (2010) way to spare clean data. Among many rows it would only find that honest noise is
// not quite normal.

namespace rpg::detail {

struct RobustStart {
  std::vector<Index> rows;
  std::optional<double> noise{};  ///< The deviation of their residuals, if they were enough.
};

/// The t above, when `freedom` is the number of rows that have joined less that of the features.
///
/// It is Student's quantile, by Wallace's (1959) approximation, for the normal quantile
/// √(2 ln 40n). About one clean data set in a hundred has a row beyond that. The last factor allows
/// for the rows having been picked to fit well, which matters when there are few for each feature.
double outlier_cutoff(Index rows, Index features, Index freedom);

/// The s above. It leaves out residuals beyond 3 s, or the fringe of a cluster of outliers would
/// raise s, and let in the rest.
double inlier_deviation(Eigen::VectorXd residuals, Index freedom);

/// Takes from `outside` the rows that join, by the rule above with `reach` = t s.
template <class Rows>
std::vector<Index> take_joining(std::vector<Index>& outside, const Rows& z,
                                const Eigen::VectorXd& residuals, double reach,
                                const PsdSolver<Eigen::MatrixXd>& solver) {
  const Eigen::ArrayXd sizes = select(residuals, outside).cwiseAbs();
  Eigen::ArrayXd limits = Eigen::ArrayXd::Constant(sizes.size(), reach);
  // Leverages are costly, and can wait while rows join without them.
  if (!(sizes <= limits).any()) {
    // The fit says little about a row that is very far out, but that row would then decide it. So
    // hᵢ counts only up to 1, or 20 times the typical leverage.
    const Index freedom = std::max<Index>(1, z.rows() - std::ssize(outside) - z.cols());
    const double most = std::max(1.0, 20.0 * z.cols() / freedom);
    limits *= (1 + leverages(z, outside, solver).array().min(most)).sqrt();
  }

  std::vector<Index> joining;
  for (Index i = 0; i < sizes.size(); ++i) {
    if (sizes[i] <= limits[i]) joining.push_back(std::exchange(outside[i], -1));
  }
  std::erase(outside, -1);
  return joining;
}

/// The rows of `inside` that least trimmed squares doubts, if the k most doubtful are an outlying
/// group for some k. Otherwise there are none.
template <class Rows>
std::vector<Index> masked_outliers(const SubsetFit<Rows>& inside,
                                   const TrimmedSquares<Rows>& squares, double rounding, Rng& rng) {
  const auto trimmed = squares.solve(rng);
  const double limit =
      chauvenet_cutoff(trimmed.residuals.size()) * std::max(rounding, squares.noise(trimmed));
  std::vector<Index> doubted = inside.rows();
  std::erase_if(doubted, [&](Index row) { return !(std::abs(trimmed.residuals[row]) > limit); });
  const Eigen::VectorXd closeness = -trimmed.residuals.cwiseAbs();
  for (Index k = 1; k <= std::ssize(doubted); ++k) {
    const double ratio = inside.without(smallest(closeness, doubted, k)).error() / inside.error();
    if (is_outlying_group(std::ssize(inside.rows()), trimmed.weights.size(), k, ratio * ratio))
      return doubted;
  }
  return {};
}

template <class Rows>
RobustStart robust_start(const Standardised<Rows>& features, Eigen::VectorXd y, Rng& rng) {
  const Rows& z = features.z;
  if (z.rows() < z.cols() + 2) return {all_of(z.rows())};

  // Rows that fit exactly must not be told apart by their rounding errors.
  const auto median_size = [&] {
    const Eigen::VectorXd sizes = y.cwiseAbs();
    return median({sizes.begin(), sizes.end()});
  };
  double rounding = 1e-14 * median_size();
  if (features.ones) y.array() -= median({y.begin(), y.end()});
  rounding += 1e-10 * median_size();
  const auto noise_of = [&](const SubsetFit<Rows>& fit, const Eigen::VectorXd& residuals) {
    return std::max(rounding, inlier_deviation(select(residuals, fit.rows()), fit.freedom()));
  };

  const TrimmedSquares<Rows> squares{z, y};
  const auto trimmed = squares.solve(rng);
  SubsetFit<Rows> inside{z, y, trimmed.best};
  std::vector<Index> outside;
  std::ranges::set_difference(all_of(z.rows()), inside.rows(), std::back_inserter(outside));
  double noise = 0;
  for (Eigen::VectorXd residuals = trimmed.residuals;; residuals = inside.residuals()) {
    noise = noise_of(inside, residuals);
    const double reach = outlier_cutoff(z.rows(), z.cols(), inside.freedom()) * noise;
    const std::vector<Index> joining = take_joining(outside, z, residuals, reach, inside.solver());
    if (joining.empty()) break;
    inside.add(joining);
  }

  if (z.rows() > few_rows || inside.freedom() <= least_freedom) return {inside.rows(), noise};
  // With few rows the trimmed error has many local minima, which doubt different rows.
  const std::vector<Index> masked =
      masked_outliers(inside, squares.thorough(inside.rows()), rounding, rng);
  if (masked.empty()) return {inside.rows(), noise};
  const SubsetFit<Rows> rest = inside.without(masked);
  return {rest.rows(), noise_of(rest, rest.residuals())};
}

#ifdef RPG_COMPILED
extern template RobustStart robust_start(const Standardised<Eigen::MatrixXd>&, Eigen::VectorXd,
                                         Rng&);
extern template RobustStart robust_start(const Standardised<SparseRows>&, Eigen::VectorXd, Rng&);
#endif

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/regression/robust_start.ipp>
#endif
