#pragma once

#include <cmath>
#include <rpg/check/autoregression.hpp>
#include <rpg/check/table.hpp>
#include <rpg/core/thread_pool.hpp>

namespace rpg::detail::logs {

/// A model's residuals on a table, which stay up to date as cells are mended. It is a view: the
/// arguments must outlive it.
///
/// A real shock shows in the residuals of one row, and the plant goes on from there. A false
/// reading shows in every residual that reads it, with the model's weights as its signature. That
/// is the difference between innovational and additive outliers (Chen and Liu, 1993).
class Residuals {
 public:
  /// What −log likelihood is charged for a real shock, and for each further one in the same row.
  static constexpr double shock_cost = 12.5;
  static constexpr double further_shock_cost = 4.5;

  Residuals(Table& table, const Autoregression& model, ThreadPool& pool);

  Table& table() const { return table_; }
  const Autoregression& model() const { return model_; }

  double at(Index row, Index equation) const { return residuals_(row, equation); }

  /// How much rougher than usual an equation is around a row. It is at least 1.
  double roughness(Index row, Index equation) const { return roughness_(row / block, equation); }

  /// The gradient of ½ Σ residual² by one cell. Divided by the cell's precision, it is how far the
  /// cell lies from what all the others predict, before it and after it.
  double score(Index row, Index column) const;
  Eigen::VectorXd scores(Rows rows, Index column) const;

  /// That distance in standard deviations.
  double z(Index row, Index column) const {
    return score(row, column) / std::sqrt(precision(column));
  }

  /// The precision matrix's entry for two cells of one column.
  double precision(Index column, Index distance = 0) const {
    return distance > table_.lags ? 0 : precisions_(distance, column);
  }

  /// Adds to a cell of the table.
  void shift(Index row, Index column, double change);

  /// The −log likelihood of a row, where it may have had shocks. `change` is first added to its
  /// residuals, if there is one.
  double loss(Index row, const double* change = nullptr) const;
  double loss(Rows rows) const;

 private:
  static constexpr Index block = 32;

  Table& table_;
  const Autoregression& model_;
  Eigen::MatrixXd residuals_;
  Eigen::MatrixXd roughness_;
  Eigen::MatrixXd precisions_;
};

}  // namespace rpg::detail::logs

#ifndef RPG_COMPILED
#include <rpg/check/residuals.ipp>
#endif
