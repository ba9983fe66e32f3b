#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/check/subset_regression.hpp>
#include <utility>

namespace rpg::detail::logs {

RPG_INLINE SubsetRegression::SubsetRegression(const Eigen::MatrixXd& samples,
                                              const Eigen::MatrixXd& gram, Index target,
                                              const std::vector<bool>& is_used)
    : samples_{samples},
      gram_{gram},
      target_{target},
      count_{static_cast<double>(std::count(is_used.begin(), is_used.end(), true))},
      lists_unused_{2 * count_ > static_cast<double>(samples.cols())},
      squares_{Eigen::VectorXd::Zero(samples.rows())} {
  for (Index i = 0; i < samples.cols(); ++i) {
    if (is_used[i] != lists_unused_) listed_.push_back(i);
  }
  for (const Index i : listed_) squares_ += samples.col(i).cwiseAbs2();
  if (lists_unused_) squares_ = gram.diagonal() - squares_;
  products_ = products_with(target);
  add(0);
}

RPG_INLINE Eigen::VectorXd SubsetRegression::products_with(Index feature) const {
  Eigen::VectorXd sum = Eigen::VectorXd::Zero(samples_.rows());
  for (const Index i : listed_) sum += samples_(feature, i) * samples_.col(i);
  if (lists_unused_) sum = gram_.col(feature) - sum;
  return sum;
}

RPG_INLINE void SubsetRegression::add(Index feature) {
  Eigen::VectorXd column = products_with(feature);
  for (const Eigen::VectorXd& earlier : factor_) column -= earlier[feature] * earlier;
  column /= std::sqrt(column[feature]);
  regressors_.push_back({feature, column[target_] * column[target_] / squares_[target_]});
  squares_ -= column.cwiseAbs2();
  products_ -= column[target_] * column;
  factor_.push_back(std::move(column));
}

RPG_INLINE void SubsetRegression::select(const std::vector<Index>& candidates, Index most) {
  constexpr double rounding = 1e-11;  // of a sum of squares
  const double penalty = std::log(count_) + 2 * std::log(static_cast<double>(candidates.size()));
  for (; most > 0 && count_ > 4 * static_cast<double>(regressors_.size() + 1); --most) {
    if (squares_[target_] <= rounding * gram_(target_, target_)) return;
    Index best = -1;
    double largest = -std::expm1(-penalty / count_) * squares_[target_];
    for (const Index feature : candidates) {
      if (squares_[feature] <= rounding * gram_(feature, feature)) continue;
      const double gain = products_[feature] * products_[feature] / squares_[feature];
      if (gain > largest) best = feature, largest = gain;
    }
    if (best < 0) return;
    add(best);
  }
}

RPG_INLINE std::vector<SubsetRegression::Regressor> SubsetRegression::solve() const {
  std::vector<Regressor> solved = regressors_;
  for (Index i = std::ssize(solved) - 1; i >= 0; --i) {
    double rest = factor_[i][target_];
    for (Index k = i + 1; k < std::ssize(solved); ++k)
      rest -= factor_[i][solved[k].feature] * solved[k].coefficient;
    solved[i].coefficient = rest / factor_[i][solved[i].feature];
  }
  return solved;
}

}  // namespace rpg::detail::logs
