#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/check/spikes.hpp>
#include <utility>
#include <vector>

// After types.hpp, which must be the first to include Eigen.
#include <Eigen/Cholesky>

namespace rpg::detail::logs {

struct Cell {
  Index row;
  Index column;
  double size = 0;

  bool is_at(const Cell& other) const { return row == other.row && column == other.column; }
};

/// False readings that lie close together mask each other. So a patch grows from one cell by the
/// cell that fits worst, in any column, and the errors of all are estimated together.
class Patch {
 public:
  static constexpr Index reach = 6;  // rows

  Patch(Residuals& residuals, const Significance& significance, Cell seed)
      : residuals_{residuals},
        table_{residuals.table()},
        significance_{significance},
        seed_{seed.row, seed.column},
        judged_{table_.within(seed.row - reach - table_.lags,
                              seed.row + reach + 2 * table_.lags + 1)} {}

  /// The cells of the likeliest patch of up to `most`, each with its error. The table is as before.
  std::vector<Cell> search(Index most) {
    const double before = residuals_.loss(judged_);
    std::vector<Cell> best;
    double largest = 0;
    for (Cell next = seed_; most > 0 && next.row >= 0; --most, next = worst_fitting()) {
      add(next);
      if (!estimate()) continue;
      const double gain = before - residuals_.loss(judged_) - cost();
      if (gain > largest) best = cells_, largest = gain;
    }
    for (const Cell& cell : cells_) residuals_.shift(cell.row, cell.column, cell.size);
    return best;
  }

 private:
  bool is_known(const Cell& cell) const { return !table_.unknown(cell.row, cell.column); }

  /// The estimates of the unknown cells beside a cell lean on it, and so must move with it.
  void add(const Cell& cell) {
    const Rows near = table_.within(cell.row - table_.lags, cell.row + table_.lags + 1);
    for (Index t = near.first; t < near.end; ++t) {
      const Cell other{t, cell.column};
      if ((t == cell.row || !is_known(other)) && !was_tried(other))
        tried_.push_back(cells_.emplace_back(other));
    }
  }

  bool was_tried(const Cell& cell) const {
    return std::ranges::any_of(tried_, [&](const Cell& other) { return other.is_at(cell); });
  }

  /// Generalised least squares, after which a cell that turns out sound is let go. Returns whether
  /// the errors of all that remain stand out.
  bool estimate() {
    const Index size = std::ssize(cells_);
    Eigen::MatrixXd precision(size, size);
    Eigen::VectorXd scores(size);
    for (Index a = 0; a < size; ++a) {
      scores[a] = residuals_.score(cells_[a].row, cells_[a].column);
      for (Index b = 0; b <= a; ++b) {
        precision(a, b) = precision(b, a) = residuals_.model().overlap(
            cells_[a].column, cells_[b].column, cells_[b].row - cells_[a].row);
      }
      precision(a, a) *= 1 + 1e-9;
    }
    const Eigen::MatrixXd covariance = precision.llt().solve(Eigen::MatrixXd::Identity(size, size));
    for (Index a = 0; a < size; ++a) {
      const double step = covariance.col(a).dot(scores);
      residuals_.shift(cells_[a].row, cells_[a].column, -step);
      cells_[a].size += step;
    }

    const auto z = [&](Index a) { return cells_[a].size / std::sqrt(covariance(a, a)); };
    for (Index a = 0; a < size; ++a) {
      if (!is_known(cells_[a]) || std::abs(z(a)) > 3) continue;
      residuals_.shift(cells_[a].row, cells_[a].column, cells_[a].size);
      cells_.erase(cells_.begin() + a);
      return !cells_.empty() && estimate();
    }
    for (Index a = 0; a < size; ++a) {
      if (is_known(cells_[a]) && !significance_.stands_out(cells_[a].row, cells_[a].column, z(a)))
        return false;
    }
    return true;
  }

  /// One false reading costs a little less than one shock, and several in a row cost more than
  /// several shocks. So where the dynamics cannot tell, two sensors that agree are believed.
  double cost() const {
    double sum = 0;
    for (auto cell = cells_.begin(); cell != cells_.end(); ++cell) {
      const auto shares_row = [&](const Cell& other) {
        return other.row == cell->row && is_known(other);
      };
      if (is_known(*cell)) sum += std::any_of(cells_.begin(), cell, shares_row) ? 7.5 : 10;
    }
    return sum;
  }

  Cell worst_fitting() const {
    Cell worst{-1, -1};
    double largest = 3.5;
    const Rows near = table_.within(seed_.row - reach, seed_.row + reach + 1);
    for (Index j = 0; j < table_.columns(); ++j) {
      for (Index t = near.first; t < near.end; ++t) {
        if (!significance_.is_tested(t, j)) continue;
        const double size = std::abs(residuals_.z(t, j));
        if (size > largest && !was_tried({t, j})) worst = {t, j}, largest = size;
      }
    }
    return worst;
  }

  Residuals& residuals_;
  const Table& table_;
  const Significance& significance_;
  Cell seed_;
  Rows judged_;
  std::vector<Cell> cells_;
  std::vector<Cell> tried_;
};

RPG_INLINE void take_out_apparent_spikes(Table& table, Suspects& found) {
  for (Index j = 0; j < table.columns(); ++j) {
    if (!table.is_lively(j)) continue;
    const double far = 15 * table.profiles[j].step;
    for (Index t = 0; t < table.rows(); ++t) {
      const Rows near = table.within(t - 2, t + 3);
      const auto window = table.values.col(j).segment(near.first, near.size());
      if (table.unknown(t, j) || window.maxCoeff() - window.minCoeff() <= far) continue;
      const double middle = quantile({window.begin(), window.end()}, 0.5);
      if (std::abs(table.values(t, j) - middle) <= far) continue;
      table.values(t, j) = middle;
      table.unknown(t, j) = true;
      found.push_back({j, LogFault::spike, {{t, t + 1}}});
    }
  }
}

/// The cells whose errors stand out, the largest first.
inline std::vector<Cell> seeds_in(const Residuals& residuals, const Significance& significance,
                                  ThreadPool& pool) {
  const Table& table = residuals.table();
  std::vector<std::vector<Cell>> by_column(table.columns());
  pool.run(table.columns(), [&](Index j, Index /*worker*/) {
    const Eigen::VectorXd z = residuals.scores(table.all(), j) / std::sqrt(residuals.precision(j));
    for (Index t = 0; t < z.size(); ++t) {
      if (significance.stands_out(t, j, z[t])) by_column[j].push_back({t, j, std::abs(z[t])});
    }
  });
  std::vector<Cell> seeds;
  for (const auto& own : by_column) seeds.insert(seeds.end(), own.begin(), own.end());
  std::stable_sort(seeds.begin(), seeds.end(),
                   [](const Cell& a, const Cell& b) { return a.size > b.size; });
  return seeds;
}

RPG_INLINE void take_out_spikes(Residuals& residuals, const Significance& significance,
                                Suspects& found, ThreadPool& pool) {
  constexpr Index largest_patch = 24;
  Table& table = residuals.table();
  // A real upset stands out in many cells, and one long search there is enough.
  std::vector<bool> is_searched(table.rows());
  for (const Cell& seed : seeds_in(residuals, significance, pool)) {
    if (!significance.is_tested(seed.row, seed.column) ||
        !significance.is_large(seed.column, residuals.z(seed.row, seed.column)))
      continue;
    const std::vector<Cell> patch =
        Patch{residuals, significance, seed}.search(is_searched[seed.row] ? 2 : largest_patch);
    const Rows near = table.within(seed.row - 2, seed.row + 3);
    for (Index t = near.first; patch.empty() && t < near.end; ++t) is_searched[t] = true;
    for (const auto& [row, column, size] : patch) {
      residuals.shift(row, column, -size);
      if (!std::exchange(table.unknown(row, column), true))
        found.push_back({column, LogFault::spike, {{row, row + 1}}});
    }
  }
}

}  // namespace rpg::detail::logs
