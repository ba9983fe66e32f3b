#pragma once

#include <rpg/check/table.hpp>
#include <rpg/core/thread_pool.hpp>
#include <vector>

namespace rpg::detail::logs {

/// A linear model of the plant: a subset vector autoregression in recursive form. Each sensor has
/// an equation, which reads a few earlier cells of any column, and the sensors before it in its own
/// row. So the equations' residuals are independent, and each is scaled to unit variance.
struct Autoregression {
  /// The residual of `equation` in row t has the part weight × values(t − lag, column).
  struct Term {
    Index equation;
    Index column;
    Index lag;
    double weight;
  };

  /// With `by_blocks` each block of rows has a level and a trend of its own (the within estimator),
  /// so that a sensor's slow errors are not taken for the plant's dynamics.
  static Autoregression fit(const Table& table, bool by_blocks, ThreadPool& pool);

  double residual(const Table& table, Index row, Index equation) const;
  /// One equation's residuals, which are 0 in the rows that are not predicted.
  void residuals(const Table& table, Index equation, Eigen::Ref<Eigen::VectorXd> result) const;

  /// An entry of the log's precision matrix: Σ of the products of the weights with which a cell of
  /// column a, and one of column b that is `distance` rows later, enter the same residual.
  double overlap(Index a, Index b, Index distance) const;

  /// Gives each unknown cell its prediction from the past alone.
  void predict_unknown(Table& table) const;

  /// By equation. The first term of each is its own sensor's, with lag 0.
  std::vector<std::vector<Term>> equations;
  std::vector<double> constants;
  /// The same terms, by column.
  std::vector<std::vector<Term>> uses;
  /// Whether a column and the others explain a good part of each other's variance.
  std::vector<bool> is_coupled;
};

}  // namespace rpg::detail::logs

#ifndef RPG_COMPILED
#include <rpg/check/autoregression.ipp>
#endif
