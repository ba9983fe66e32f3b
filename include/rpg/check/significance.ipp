#pragma once

#include <algorithm>
#include <rpg/check/significance.hpp>
#include <rpg/check/tail.hpp>

namespace rpg::detail::logs {

RPG_INLINE Significance::Significance(const Eigen::Ref<const Eigen::MatrixXd>& log,
                                      const Residuals& residuals, const Suspects& found,
                                      ThreadPool& pool)
    : table_{residuals.table()},
      usual_(table_.rows(), table_.columns()),
      least_(table_.columns(), {HUGE_VAL, HUGE_VAL}) {
  const TailFit tail;
  pool.run(table_.columns(), [&](Index j, Index /*worker*/) {
    // The impulses of a column that is mostly 0 are what it measures.
    const Profile& profile = table_.profiles[j];
    if (!table_.is_modelled(j) || profile.zeros > 0.5 || profile.wraps) return;
    const double per_unit = std::sqrt(residuals.precision(j));
    Eigen::VectorXd z = residuals.scores(table_.all(), j) / per_unit;
    for (Index t = 0; t < z.size(); ++t) {
      if (table_.unknown(t, j)) z[t] = NAN;
      usual_(t, j) = static_cast<float>(z[t]);
    }
    for (const Suspect& suspect : found) {
      const Index t = suspect.span().first;
      if (suspect.column == j && suspect.fault == LogFault::spike)
        z[t] = (log(t, j) - table_.values(t, j)) * per_unit;
    }

    // A repeat says nothing of how far the sensor moves when it does.
    std::vector<Index> moves;
    for (Index t = 1; t < z.size(); ++t) {
      if (!std::isnan(z[t]) && (profile.repeats < 0.5 || log(t, j) != log(t - 1, j)))
        moves.push_back(t);
    }
    std::array<std::vector<double>, 2> sizes;
    for (std::size_t i = 0; i < moves.size(); i += 1 + moves.size() / 8192) {
      const double own = among_neighbours(moves[i], j, z[moves[i]]);
      sizes[own > 0 ? 1 : 0].push_back(std::abs(own));
    }
    least_[j] = {tail.least_false_size(sizes[0]), tail.least_false_size(sizes[1])};
  });
}

RPG_INLINE bool Significance::is_tested(Index row, Index column) const {
  if (!std::isfinite(least_[column][0]) || table_.unknown(row, column)) return false;
  if (!table_.profiles[column].holds_still()) return true;
  // A set point that is held is meant.
  const Rows near = table_.within(row - 1, row + 2);
  return (table_.values.col(column).segment(near.first, near.size()).array() ==
          table_.values(row, column))
             .count() == 1;
}

RPG_INLINE double Significance::among_neighbours(Index row, Index column, double z) const {
  constexpr Index reach = 20;
  constexpr double chance = 1.3;  // A window's deviation is seldom larger by more than this.
  const Rows near = table_.within(row - reach, row + reach + 1);
  std::array<double, 2 * reach> values{};
  Index count = 0;
  for (Index t = near.first; t < near.end; ++t) {
    if (t != row && !std::isnan(usual_(t, column))) values[count++] = usual_(t, column);
  }
  if (count < 5) return z;
  const auto middle = [&] {
    std::nth_element(values.begin(), values.begin() + count / 2, values.begin() + count);
    return values[count / 2];
  };
  const double centre = middle();
  for (Index i = 0; i < count; ++i) values[i] = std::abs(values[i] - centre);
  return (z - centre) / std::max(1.0, middle() / normal_median_size / chance);
}

}  // namespace rpg::detail::logs
