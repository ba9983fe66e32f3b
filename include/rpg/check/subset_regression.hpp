#pragma once

#include <rpg/core/types.hpp>
#include <vector>

namespace rpg::detail::logs {

/// Least squares of one feature on a few of the others. They are chosen by forward selection, while
/// the extended BIC of Chen and Chen (2008) falls. Feature 0 is the constant, and is always used.
class SubsetRegression {
 public:
  struct Regressor {
    Index feature;
    double explained;  ///< The share of the remaining variance that it took away.
    double coefficient = 0;
  };

  /// Each column of `samples` is one, and `gram` is samples × samplesᵀ. Both must outlive this.
  SubsetRegression(const Eigen::MatrixXd& samples, const Eigen::MatrixXd& gram, Index target,
                   const std::vector<bool>& is_used);

  /// Adds up to `most` of these features.
  void select(const std::vector<Index>& candidates, Index most);

  std::vector<Regressor> solve() const;

 private:
  Eigen::VectorXd products_with(Index feature) const;
  void add(Index feature);

  const Eigen::MatrixXd& samples_;
  const Eigen::MatrixXd& gram_;
  Index target_;
  double count_;
  // Sums are taken over the fewer of the used and the unused samples.
  bool lists_unused_;
  std::vector<Index> listed_;

  // Each feature's sum of squares, and of products with the target, given the regressors.
  Eigen::VectorXd squares_;
  Eigen::VectorXd products_;
  std::vector<Regressor> regressors_;
  std::vector<Eigen::VectorXd> factor_;  // The columns of the pivoted Cholesky factor.
};

}  // namespace rpg::detail::logs

#ifndef RPG_COMPILED
#include <rpg/check/subset_regression.ipp>
#endif
