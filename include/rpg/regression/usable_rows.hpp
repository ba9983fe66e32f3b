#pragma once

#include <cmath>
#include <rpg/core/rng.hpp>
#include <rpg/math/psd_solver.hpp>
#include <rpg/regression/moments.hpp>
#include <rpg/regression/regressor.hpp>
#include <rpg/regression/rows.hpp>
#include <rpg/regression/standardised.hpp>
#include <span>
#include <type_traits>
#include <vector>

namespace rpg::detail {

/// Whether a small sample of the rows determines every weight, as is usual with dense features.
template <class Rows>
bool sample_has_full_rank(const Rows& x, std::span<const Index> rows, bool intercept) {
  Rng rng{0};
  const Rows sample = select(x, sample_of(rows, 2 * x.cols() + 50, rng));
  const std::vector<Index> all = all_of(sample.rows());
  const Rows z = Standardised<Rows>{sample, all, intercept}.z;
  const Moments sums = moments<double>(z, all, unweighted, Eigen::VectorXd::Zero(z.cols()));
  return (diagonal_of(sums.outer).array() > 0).all() &&
         PsdSolver<Eigen::MatrixXd>{sums.outer}.null_space().empty();
}

/// Whether the rows that a fit left out bear on a weight, or a combination of weights, on which the
/// kept rows are silent. That is so if some change of the weights moves a prediction for one of
/// those rows, and none for a kept row.
template <class Rows>
bool has_lost_a_weight(const Rows& x, const Fit& fit, bool intercept) {
  if (!is_sparse<Rows> && sample_has_full_rank(x, fit.kept, intercept)) return false;
  const Rows finite = x.unaryExpr([](double v) { return std::abs(v) <= largest_usable ? v : 0; });
  const Rows z = Standardised<Rows>{finite, fit.kept, intercept}.z;
  const Moments kept = moments<double>(z, fit.kept, unweighted, Eigen::VectorXd::Zero(z.cols()));

  // Take from arbitrary weights of size 1 all that the kept rows can see.
  Rng rng{0};
  Eigen::VectorXd unseen(z.cols());
  for (double& weight : unseen) weight = rng.uniform(1, 2);
  unseen -= PsdSolver<Eigen::MatrixXd>{kept.outer}.solve(kept.outer_times(unseen));
  const Eigen::ArrayXd rounding = 1e-3 + 1e-8 * squared_norms(z).array().sqrt();
  return (Eigen::VectorXd{z * unseen}.array().abs() > rounding).any();
}

/// What every bundled regressor does around fit_all(x, y). It checks the shapes, brings `any` into
/// one of the two forms, and leaves out the rows that are not finite or so large that their
/// products would not be. Afterwards it checks that the rows which were kept determine the fit.
template <class AnyMatrix, class FitAll>
Fit fit_usable_rows(const AnyMatrix& any, const Eigen::VectorXd& y, bool intercept,
                    const FitAll& fit_all) {
  require_in("the number of samples", any.rows(), at_least_one);
  require_in("the number of features", any.cols(), at_least_one);
  require_size("y", y.size(), any.rows());
  const RowsFor<AnyMatrix>& x = any;

  const Eigen::VectorXd squares = squared_norms(x) + y.cwiseAbs2();
  std::vector<Index> usable = all_of(x.rows());
  std::erase_if(usable,
                [&](Index row) { return !(squares[row] <= largest_usable * largest_usable); });
  Fit fit = fit_rows(x, y, usable, fit_all);

  const Index kept = std::ssize(fit.kept);
  if (fit.trusted && kept > 0 && kept < x.rows() &&
      has_lost_a_weight(x, fit, intercept || fit.intercept != 0)) {
    distrust(fit, Doubt::lost_weight);
  }
  return fit;
}

#ifdef RPG_COMPILED
extern template bool has_lost_a_weight(const Eigen::MatrixXd&, const Fit&, bool);
extern template bool has_lost_a_weight(const SparseRows&, const Fit&, bool);
#endif

}  // namespace rpg::detail
