#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/check/witness.hpp>
#include <utility>

namespace rpg::detail::logs {

RPG_INLINE Witnesses::Witnesses(const Table& table, Eigen::ArrayX<bool> failing)
    : table_{table}, failing_{std::move(failing)}, usual_changes_(table.columns()) {
  const Index stride = 1 + table.rows() / 8192;
  for (Index k = 0; k < table.columns(); ++k) {
    for (std::size_t d = 0; d < delays.size(); ++d) {
      std::vector<double> sizes;
      for (Index t = 1; t + delays[d] < table.rows(); t += stride) {
        const double change = table.values(t + delays[d], k) - table.values(t - 1, k);
        if (!std::isnan(change)) sizes.push_back(std::abs(change));
      }
      // A column that seldom changes is a good witness, whatever the size of its changes.
      usual_changes_[k][d] = std::max(deviation_of(std::move(sizes)), table.profiles[k].step / 4);
    }
  }
}

RPG_INLINE bool Witnesses::is_failing_near(Index row) const {
  const Rows near = table_.within(row - 4, row + 4);
  return failing_.segment(near.first, near.size()).any();
}

RPG_INLINE bool Witnesses::bear_out(const Suspect& suspect) const {
  constexpr double most = 6;  // for one edge
  for (Index k = 0; k < table_.columns(); ++k) {
    if (k == suspect.column || !table_.profiles[k].varies()) continue;
    for (std::size_t d = 0; d < delays.size(); ++d) {
      double sum = 0;
      double edges = 0;
      double largest = 0;
      const auto add = [&](Index t, double sign) {
        if (t == 0 || t + delays[d] >= table_.rows() || is_failing_near(t)) return;
        const double now = table_.values(t + (d == 0 ? 0 : delays[d]), k);
        const double change = (now - table_.values(t - 1, k)) / usual_changes_[k][d];
        if (std::isnan(change)) return;
        sum += sign * std::clamp(change, -most, most);
        largest = std::max(largest, std::min(std::abs(change), most));
        ++edges;
      };
      for (const Rows& stretch : suspect.stretches) {
        add(stretch.first, 1);
        if (stretch.size() >= delays[d]) add(stretch.end, -1);
      }
      // One edge of several may meet another column's fault by chance.
      const bool has_one_edge = suspect.stretches.size() == 1 &&
                                (suspect.span().first == 0 || suspect.span().end == table_.rows());
      const bool recurs = edges > 1 && std::abs(sum) - largest > 3.5 * std::sqrt(edges - 1);
      if (std::abs(sum) > 5 * std::sqrt(edges) && (recurs || has_one_edge)) return true;
    }
  }
  return false;
}

}  // namespace rpg::detail::logs
