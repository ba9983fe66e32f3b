#pragma once

#include <algorithm>
#include <iterator>
#include <optional>
#include <rpg/core/rng.hpp>
#include <rpg/math/psd_solver.hpp>
#include <rpg/regression/moments.hpp>
#include <rpg/regression/standardised.hpp>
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

/// zᵢᵀ A⁺ zᵢ for each of `rows`, where `solver` holds A.
template <class Rows>
Eigen::VectorXd leverages(const Rows& z, std::span<const Index> rows,
                          const PsdSolver<Eigen::MatrixXd>& solver) {
  if (solver.is_diagonal()) {
    return select(z, rows).cwiseAbs2() * solver.solve(Eigen::VectorXd::Ones(z.cols()));
  }
  Eigen::MatrixXd inverse(z.cols(), z.cols());
  for (Index j = 0; j < z.cols(); ++j)
    inverse.col(j) = solver.solve(Eigen::VectorXd::Unit(z.cols(), j));

  constexpr Index block_rows = 256;
  Eigen::VectorXd result(rows.size());
  for (Index first = 0; first < result.size(); first += block_rows) {
    const Index count = std::min(block_rows, result.size() - first);
    const Eigen::MatrixXd block = select(z, rows.subspan(first, count));
    result.segment(first, count) =
        Eigen::MatrixXd{block * inverse}.cwiseProduct(block).rowwise().sum();
  }
  return result.cwiseMax(0);
}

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

  auto trimmed = TrimmedSquares<Rows>{z, y}.solve(rng);
  std::vector<Index> inside = std::move(trimmed.best);
  std::vector<Index> outside;
  std::ranges::set_difference(all_of(z.rows()), inside, std::back_inserter(outside));
  Eigen::VectorXd residuals = std::move(trimmed.residuals);

  const Eigen::VectorXd origin = Eigen::VectorXd::Zero(z.cols());
  Moments sums = moments<double>(z, inside, unweighted, origin);
  PsdSolver<Eigen::MatrixXd> solver{sums.outer};
  for (;;) {
    const Index freedom = std::max<Index>(1, std::ssize(inside) - z.cols());
    const double noise = std::max(rounding, inlier_deviation(select(residuals, inside), freedom));
    const double reach = outlier_cutoff(z.rows(), z.cols(), freedom) * noise;
    const std::vector<Index> joining = take_joining(outside, z, residuals, reach, solver);
    if (joining.empty()) return {std::move(inside), noise};

    const auto middle = inside.insert(inside.end(), joining.begin(), joining.end());
    std::inplace_merge(inside.begin(), middle, inside.end());
    sums.outer += moments<double>(z, joining, unweighted, origin).outer;
    solver = PsdSolver<Eigen::MatrixXd>{sums.outer};
    Eigen::VectorXd targets = y;
    for (const Index row : outside) targets[row] = 0;
    residuals = y - z * solver.solve(z.transpose() * targets);
  }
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
