#pragma once

#include <array>
#include <cmath>
#include <rpg/check/residuals.hpp>
#include <vector>

namespace rpg::detail::logs {

/// Whether a reading's error stands out from those of its neighbours in time, and from its column's
/// own tail. An error z is in standard deviations. It is a view: the table must outlive it.
class Significance {
 public:
  /// A spike disturbs the errors all around it. So what is usual is taken from a table in which
  /// those of `found` are still mended, and each of them counts as one error.
  Significance(const Eigen::Ref<const Eigen::MatrixXd>& log, const Residuals& residuals,
               const Suspects& found, ThreadPool& pool);

  /// Whether a cell can be a spike at all.
  bool is_tested(Index row, Index column) const;

  bool is_large(Index column, double z) const {
    return std::abs(z) > least_[column][z > 0 ? 1 : 0];
  }
  bool stands_out(Index row, Index column, double z) const {
    return is_large(column, z) && is_large(column, among_neighbours(row, column, z));
  }

 private:
  double among_neighbours(Index row, Index column, double z) const;

  const Table& table_;
  Matrix usual_;                              // Each cell's z, or NaN if it is unknown.
  std::vector<std::array<double, 2>> least_;  // for errors below and above
};

}  // namespace rpg::detail::logs

#ifndef RPG_COMPILED
#include <rpg/check/significance.ipp>
#endif
