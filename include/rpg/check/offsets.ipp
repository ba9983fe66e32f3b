#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/check/edges.hpp>
#include <rpg/check/offsets.hpp>
#include <rpg/check/tail.hpp>
#include <vector>

namespace rpg::detail::logs {

/// The hypothesis that a sensor reads too high or too low in some rows. It is judged on the rows
/// near its two ends, where the plant's slow changes do not come into it.
class Offset {
 public:
  Offset(const Residuals& residuals, Index column, Rows rows, bool often_jumps)
      : column{column}, rows{rows}, often_jumps{often_jumps} {
    const Table& table = residuals.table();
    Eigen::VectorXd signature(table.columns());
    double score = 0;
    double information = 0;
    for_each_judged(table, [&](Index t) {
      sign(residuals, t, signature);
      for (Index e = 0; e < signature.size(); ++e) score += signature[e] * residuals.at(t, e);
      information += signature.squaredNorm();
    });
    size = score / information;

    bool is_calm = true;
    gain = -14 - std::log(static_cast<double>(rows.size()));
    for_each_judged(table, [&](Index t) {
      sign(residuals, t, signature);
      signature *= -size;
      const auto is_near = [&](Index edge) { return t >= edge - 2 && t <= edge + table.lags; };
      const bool is_edge = is_near(rows.first) || is_near(rows.end);
      // A jump is no surprise in a column that has many.
      if (!is_edge || !often_jumps) gain += residuals.loss(t) - residuals.loss(t, signature.data());
      for (Index e = 0; is_edge && e < signature.size(); ++e)
        is_calm =
            is_calm && std::abs(residuals.at(t, e) + signature[e]) < 5 * residuals.roughness(t, e);
    });
    if (!is_calm || !is_alone(residuals)) gain = 0;
  }

  Index column;
  Rows rows;
  bool often_jumps;
  double size = 0;
  double gain = 0;  ///< In log likelihood, less what the hypothesis costs.

 private:
  static constexpr Index depth = 48;

  template <class Visit>
  void for_each_judged(const Table& table, const Visit& visit) const {
    const Rows all = table.within(rows.first - 2, rows.end + table.lags + 1);
    for (Index t = all.first; t < all.end; ++t) {
      if (t == rows.first + depth) t = std::max(t, rows.end - depth);
      if (table.is_predicted[t]) visit(t);
    }
  }

  /// What an offset of 1 adds to the residuals of a row.
  void sign(const Residuals& residuals, Index row, Eigen::VectorXd& signature) const {
    signature.setZero();
    for (const auto& term : residuals.model().uses[column]) {
      if (row - term.lag >= rows.first && row - term.lag < rows.end)
        signature[term.equation] += term.weight;
    }
  }

  /// Whether, without the offset, every equation goes on as it did before. In a real upset some
  /// other sensor responds.
  bool is_alone(const Residuals& residuals) const {
    const Index count = std::min({depth, rows.size(), rows.first});
    Eigen::VectorXd signature(residuals.table().columns());
    Eigen::VectorXd change = Eigen::VectorXd::Zero(signature.size());
    for (Index t = rows.first; t < rows.first + count; ++t) {
      sign(residuals, t, signature);
      for (Index e = 0; e < change.size(); ++e) {
        change[e] += std::clamp(residuals.at(t, e) - size * signature[e], -5.0, 5.0) -
                     std::clamp(residuals.at(t - count, e), -5.0, 5.0);
      }
    }
    const auto n = static_cast<double>(count);
    return change.cwiseAbs().maxCoeff() < std::max(1.5 * n, 5 * std::sqrt(2 * n));
  }
};

/// Pairs each jump of a column with those of the next few that are about its opposite.
inline std::vector<Offset> offsets_in(const Residuals& residuals, const JumpHabits& habits,
                                      const TailFit& tail, Index column) {
  constexpr Index partners = 8;
  const auto [edges, error, sample] = Edges{residuals, column, residuals.table().all(), 4};
  if (edges.size() < 2) return {};
  const double least = error * tail.least_false_size(sample);
  std::vector<Offset> offsets;
  for (Index a = 0; a < std::ssize(edges); ++a) {
    const double size = std::abs(edges[a].size);
    const bool often_jumps = habits.is_common(column, size);
    if (habits.explain(column, size)) continue;
    for (Index b = a + 1; b < std::min(a + 1 + partners, std::ssize(edges)); ++b) {
      if (std::abs(edges[a].size + edges[b].size) > 4 * error + size / 4) continue;
      if (std::max(size, std::abs(edges[b].size)) < least) continue;
      // Given time, two small jumps will match by chance.
      if (edges[b].row - edges[a].row > 256 && size < 10 * error) break;
      const Offset offset{residuals, column, {edges[a].row, edges[b].row}, often_jumps};
      if (offset.gain > 0 && !residuals.table().stands_still(column, offset.rows))
        offsets.push_back(offset);
    }
  }
  return offsets;
}

RPG_INLINE void take_out_offsets(Residuals& residuals, const JumpHabits& habits, Suspects& found,
                                 ThreadPool& pool) {
  const Table& table = residuals.table();
  const TailFit tail;
  std::vector<std::vector<Offset>> by_column(table.columns());
  pool.run(table.columns(), [&](Index j, Index /*worker*/) {
    if (table.is_lively(j)) by_column[j] = offsets_in(residuals, habits, tail, j);
  });
  std::vector<Offset> offsets;
  for (const auto& own : by_column) offsets.insert(offsets.end(), own.begin(), own.end());
  std::stable_sort(offsets.begin(), offsets.end(),
                   [](const Offset& a, const Offset& b) { return a.gain > b.gain; });

  for (const Offset& first_look : offsets) {
    // A likelier offset may have explained one of its jumps since.
    const Offset offset{residuals, first_look.column, first_look.rows, first_look.often_jumps};
    if (offset.gain < first_look.gain / 2) continue;
    for (Index t = offset.rows.first; t < offset.rows.end; ++t)
      residuals.shift(t, offset.column, -offset.size);
    found.push_back(
        {offset.column, LogFault::offset, {offset.rows}, Ramp::step(offset.rows, offset.size)});
  }
}

}  // namespace rpg::detail::logs
