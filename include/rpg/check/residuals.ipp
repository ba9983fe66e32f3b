#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <rpg/check/residuals.hpp>

namespace rpg::detail::logs {

RPG_INLINE Residuals::Residuals(Table& table, const Autoregression& model, ThreadPool& pool)
    : table_{table},
      model_{model},
      residuals_(table.rows(), table.columns()),
      roughness_((table.rows() + block - 1) / block, table.columns()),
      precisions_(table.lags + 1, table.columns()) {
  pool.run(table.columns(), [&](Index j, Index /*worker*/) {
    model.residuals(table, j, residuals_.col(j));
    for (Index distance = 0; distance <= table.lags; ++distance)
      precisions_(distance, j) = model.overlap(j, j, distance);
    // Differences are blind to an offset. Their median is 0.95, and seldom over 1.35 by chance.
    for (Index b = 0; b < roughness_.rows(); ++b) {
      std::array<double, block> sizes{};
      const Index end = std::min((b + 1) * block, table.rows());
      for (Index t = std::max<Index>(end - block, 1); t < end; ++t)
        sizes[end - 1 - t] = std::abs(residuals_(t, j) - residuals_(t - 1, j));
      std::nth_element(sizes.begin(), sizes.begin() + block / 2, sizes.end());
      roughness_(b, j) = std::max(1.0, sizes[block / 2] / 1.35);
    }
  });
}

RPG_INLINE double Residuals::score(Index row, Index column) const {
  double sum = 0;
  for (const auto& term : model_.uses[column]) {
    if (row + term.lag < table_.rows()) sum += term.weight * at(row + term.lag, term.equation);
  }
  return sum;
}

RPG_INLINE Eigen::VectorXd Residuals::scores(Rows rows, Index column) const {
  Eigen::VectorXd sum = Eigen::VectorXd::Zero(rows.size());
  for (const auto& term : model_.uses[column]) {
    const Rows read = table_.within(rows.first + term.lag, rows.end + term.lag);
    sum.head(read.size()) +=
        term.weight * residuals_.col(term.equation).segment(read.first, read.size());
  }
  return sum;
}

RPG_INLINE void Residuals::shift(Index row, Index column, double change) {
  table_.values(row, column) += change;
  for (const auto& term : model_.uses[column]) {
    const Index t = row + term.lag;
    if (t < table_.rows() && table_.is_predicted[t])
      residuals_(t, term.equation) += term.weight * change;
  }
}

RPG_INLINE double Residuals::loss(Index row, const double* change) const {
  double ordinary = 0;
  double upset = shock_cost - further_shock_cost;
  for (Index j = 0; j < table_.columns(); ++j) {
    const double z = (at(row, j) + (change == nullptr ? 0 : change[j])) / roughness(row, j);
    ordinary += z * z / 2;
    upset += std::min(z * z / 2, further_shock_cost);
  }
  return std::min(ordinary, upset);
}

RPG_INLINE double Residuals::loss(Rows rows) const {
  double sum = 0;
  for (Index t = rows.first; t < rows.end; ++t) sum += loss(t);
  return sum;
}

}  // namespace rpg::detail::logs
