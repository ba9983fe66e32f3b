#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/check/smoother.hpp>
#include <vector>

namespace rpg::detail::logs {

RPG_INLINE void interpolate_unknown(Table& table) {
  for (Index j = 0; j < table.columns(); ++j) {
    const bool holds = table.is_action[j] || table.profiles[j].holds_still();
    for (const Rows& gap :
         stretches_where(table.all(), [&](Index t) { return table.unknown(t, j); })) {
      if (gap.size() == table.rows()) continue;
      const double before = table.values(gap.first > 0 ? gap.first - 1 : gap.end, j);
      const double after = gap.end < table.rows() && !holds ? table.values(gap.end, j) : before;
      for (Index t = gap.first; t < gap.end; ++t) {
        const double share =
            static_cast<double>(t - gap.first + 1) / static_cast<double>(gap.size() + 1);
        table.values(t, j) = std::lerp(before, after, share);
      }
    }
  }
}

/// The unknown cells of one column that lie close enough together to share residuals.
struct Gap {
  /// Takes a Newton step, by a banded Cholesky solve. Returns its largest move, in deviations.
  double relax(Residuals& residuals) const {
    constexpr double damping = 1e-6;
    const Index size = std::ssize(rows);
    const Index band = residuals.table().lags;
    Eigen::MatrixXd factor(band + 1, size);  // (d, i) is L(i, i − d)
    Eigen::VectorXd step(size);
    for (Index i = 0; i < size; ++i) {
      const Index reach = std::min(band, i);
      step[i] = residuals.score(rows[i], column);
      for (Index d = reach; d >= 0; --d) {
        double entry =
            residuals.precision(column, rows[i] - rows[i - d]) * (d == 0 ? 1 + damping : 1);
        for (Index k = d + 1; k <= reach; ++k) entry -= factor(k, i) * factor(k - d, i - d);
        factor(d, i) = d == 0 ? std::sqrt(entry) : entry / factor(0, i - d);
        if (d > 0) step[i] -= factor(d, i) * step[i - d];
      }
      step[i] /= factor(0, i);
    }

    const Profile& profile = residuals.table().profiles[column];
    const double margin = profile.high - profile.low;
    const double lowest =
        profile.low >= 0 ? std::max(profile.low - margin, 0.0) : profile.low - margin;
    double largest = 0;
    for (Index i = size - 1; i >= 0; --i) {
      for (Index d = 1; d <= band && i + d < size; ++d) step[i] -= factor(d, i + d) * step[i + d];
      step[i] /= factor(0, i);
      const double value = residuals.table().values(rows[i], column);
      const double move = std::clamp(value - step[i], lowest, profile.high + margin) - value;
      residuals.shift(rows[i], column, move);
      largest = std::max(largest, std::abs(move));
    }
    return largest * std::sqrt(residuals.precision(column));
  }

  Index column;
  std::vector<Index> rows;
  int calm_sweeps = 0;
};

RPG_INLINE void smooth_unknown(Residuals& residuals) {
  constexpr int most_sweeps = 20;
  constexpr double tolerance = 0.1;
  const Table& table = residuals.table();
  std::vector<Gap> gaps;
  for (Index j = 0; j < table.columns(); ++j) {
    if (!table.is_modelled(j) || table.profiles[j].holds_still()) continue;
    for (Index t = 0; t < table.rows(); ++t) {
      if (!table.unknown(t, j)) continue;
      if (gaps.empty() || gaps.back().column != j || t - gaps.back().rows.back() > table.lags)
        gaps.push_back({j, {}});
      gaps.back().rows.push_back(t);
    }
  }
  for (int sweep = 0; sweep < most_sweeps; ++sweep) {
    for (Gap& gap : gaps) {
      if (gap.calm_sweeps < 2)
        gap.calm_sweeps = gap.relax(residuals) < tolerance ? gap.calm_sweeps + 1 : 0;
    }
  }
}

}  // namespace rpg::detail::logs
