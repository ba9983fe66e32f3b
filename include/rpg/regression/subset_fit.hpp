#pragma once

#include <algorithm>
#include <iterator>
#include <rpg/math/psd_solver.hpp>
#include <rpg/regression/moments.hpp>
#include <rpg/regression/rows.hpp>
#include <utility>
#include <vector>

namespace rpg::detail {

/// Least squares on a set of rows that changes. It is a view: `z` and `y` must outlive it.
template <class Rows>
class SubsetFit {
 public:
  SubsetFit(const Rows& z, const Eigen::VectorXd& y, std::vector<Index> rows)
      : z_{z}, y_{y}, rows_{std::move(rows)}, outer_{outer_of(rows_)}, solver_{outer_} {}

  /// `more` must be in order, as must `fewer`.
  void add(const std::vector<Index>& more) {
    const auto middle = rows_.insert(rows_.end(), more.begin(), more.end());
    std::inplace_merge(rows_.begin(), middle, rows_.end());
    solver_ = PsdSolver<Eigen::MatrixXd>{outer_ += outer_of(more)};
  }

  SubsetFit without(const std::vector<Index>& fewer) const {
    std::vector<Index> rest;
    std::ranges::set_difference(rows_, fewer, std::back_inserter(rest));
    return {z_, y_, std::move(rest), outer_ - outer_of(fewer)};
  }

  const std::vector<Index>& rows() const { return rows_; }
  Index freedom() const { return std::max<Index>(1, std::ssize(rows_) - z_.cols()); }
  const PsdSolver<Eigen::MatrixXd>& solver() const { return solver_; }

  /// The residuals of all rows, in the set or not.
  Eigen::VectorXd residuals() const {
    Eigen::VectorXd targets = Eigen::VectorXd::Zero(y_.size());
    for (const Index row : rows_) targets[row] = y_[row];
    return y_ - z_ * solver_.solve(z_.transpose() * targets);
  }

  /// The length of the set's own residuals.
  double error() const { return select(residuals(), rows_).stableNorm(); }

 private:
  SubsetFit(const Rows& z, const Eigen::VectorXd& y, std::vector<Index> rows, Eigen::MatrixXd outer)
      : z_{z}, y_{y}, rows_{std::move(rows)}, outer_{std::move(outer)}, solver_{outer_} {}

  Eigen::MatrixXd outer_of(const std::vector<Index>& rows) const {
    return moments<double>(z_, rows, unweighted, Eigen::VectorXd::Zero(z_.cols())).outer;
  }

  const Rows& z_;
  const Eigen::VectorXd& y_;
  std::vector<Index> rows_;
  Eigen::MatrixXd outer_;
  PsdSolver<Eigen::MatrixXd> solver_;
};

}  // namespace rpg::detail
