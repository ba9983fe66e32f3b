#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/check/autoregression.hpp>
#include <rpg/check/subset_regression.hpp>
#include <utility>

namespace rpg::detail::logs {

/// Blocks of rows from all over a log, in standard units. A sample has a 1, and then its row and
/// the earlier ones.
class LaggedRows {
 public:
  LaggedRows(const Table& table, bool by_blocks) : table_{table} {
    const Index block = std::clamp<Index>(table.rows() / 30, 32, 128);
    const Index features = feature(0, table.lags + 1);
    const Index blocks = (table.rows() + block - 1) / block;
    const Index taken = std::min(blocks, std::clamp<Index>(64'000 / features, 48, 256));
    for (Index b = 0; b < taken; ++b) {
      const Index first = b * blocks / taken * block;
      for (Index t = first; t < std::min(first + block, table.rows()); ++t) {
        if (table.is_predicted[t]) rows_.push_back(t);
      }
    }
    samples_.setZero(features, std::ssize(rows_)).row(0).setOnes();
    for (Index j = 0; j < table.columns(); ++j) {
      const Profile& profile = table.profiles[j];
      is_usable_.emplace_back();
      for (const Index t : rows_) is_usable_[j].push_back(!table.unknown(t, j));
      for (Index i = 0; profile.varies() && i < samples_.cols(); ++i) {
        for (Index lag = 0; lag <= table.lags; ++lag) {
          const double value = (table.values(rows_[i] - lag, j) - profile.centre) / profile.spread;
          samples_(feature(j, lag), i) = std::clamp(value, -1e3, 1e3);
        }
      }
    }
    if (by_blocks) detrend_blocks(block);
    gram_ = samples_ * samples_.transpose();
  }

  Index feature(Index column, Index lag) const { return 1 + lag * table_.columns() + column; }
  Index column_of(Index feature) const { return (feature - 1) % table_.columns(); }
  Index lag_of(Index feature) const { return (feature - 1) / table_.columns(); }

  struct Equation {
    std::vector<SubsetRegression::Regressor> regressors;
    double deviation = 1;
  };

  /// Fits a sensor's equation to its known readings, and again without those that lie far off.
  Equation fit(Index j) const {
    constexpr Index most_others = 16;
    std::vector<Index> own;
    std::vector<Index> all;
    for (Index f = 1; f < samples_.rows(); ++f) {
      // A controller acts on the false reading too, so an action tells nothing of its own row.
      if (lag_of(f) == 0 && (column_of(f) >= j || table_.is_action[column_of(f)])) continue;
      if (column_of(f) == j) own.push_back(f);
      all.push_back(f);
    }
    const Profile& profile = table_.profiles[j];
    const std::vector<bool>& is_usable = is_usable_[j];
    std::vector<bool> is_used = is_usable;
    if (std::count(is_used.begin(), is_used.end(), true) < 8)
      return {{{0, 0, 0}, {feature(j, 1), 0, 1}}, 2 * profile.step / profile.spread};

    Equation equation;
    for (int pass = 0; pass < 3; ++pass) {
      SubsetRegression regression{samples_, gram_, feature(j, 0), is_used};
      regression.select(own, table_.lags);
      regression.select(all, most_others);
      equation.regressors = regression.solve();

      std::vector<double> sizes(rows_.size());
      std::vector<double> known;
      for (Index i = 0; i < samples_.cols(); ++i) {
        double error = samples_(feature(j, 0), i);
        for (const auto& term : equation.regressors)
          error -= term.coefficient * samples_(term.feature, i);
        sizes[i] = is_usable[i] ? known.emplace_back(std::abs(error)) : HUGE_VAL;
      }
      equation.deviation = std::max(quantile(std::move(known), 0.9) / normal_size_90,
                                    profile.least_noise() / profile.spread);
      for (std::size_t i = 0; i < rows_.size(); ++i) is_used[i] = sizes[i] < 4 * equation.deviation;
    }
    return equation;
  }

 private:
  /// Takes a straight line out of each feature in each block.
  void detrend_blocks(Index block) {
    std::vector<Rows> blocks;
    for (Index i = 0; i < samples_.cols(); ++i) {
      if (i == 0 || rows_[i] / block != rows_[i - 1] / block) blocks.push_back({i, i});
      ++blocks.back().end;
    }
    for (const Rows& samples : blocks) {
      auto own = samples_.block(1, samples.first, samples_.rows() - 1, samples.size());
      Eigen::VectorXd time(samples.size());
      for (Index i = 0; i < time.size(); ++i)
        time[i] = static_cast<double>(rows_[samples.first + i]);
      time.array() -= time.mean();
      for (const Eigen::VectorXd& basis :
           {Eigen::VectorXd{Eigen::VectorXd::Ones(time.size())}, time}) {
        const Eigen::VectorXd unit = basis.normalized();
        const Eigen::VectorXd parts = own * unit;
        for (Index i = 0; i < unit.size(); ++i) own.col(i) -= unit[i] * parts;
      }
    }
    for (Index j = 0; j < table_.columns(); ++j) blank_wild_blocks(j, blocks);
  }

  /// Leaves a sensor out of the blocks in which it moves three times as much as usual, since a jump
  /// of its calibration would pass for the plant's memory.
  void blank_wild_blocks(Index j, const std::vector<Rows>& blocks) {
    if (!table_.is_lively(j)) return;
    std::vector<double> variances;
    for (const auto [first, end] : blocks) {
      double sum = 0;
      for (Index i = first; i < end; ++i)
        sum += std::pow(samples_(feature(j, 0), i), 2) +
               std::pow(samples_(feature(j, table_.lags), i), 2);
      variances.push_back(sum / static_cast<double>(end - first));
    }
    const double most = 9 * quantile(variances, 0.6);
    for (std::size_t b = 0; b < blocks.size(); ++b) {
      for (Index i = blocks[b].first; variances[b] > most && i < blocks[b].end; ++i) {
        is_usable_[j][i] = false;
        for (Index lag = 0; lag <= table_.lags; ++lag) samples_(feature(j, lag), i) = 0;
      }
    }
  }

  const Table& table_;
  std::vector<Index> rows_;
  std::vector<std::vector<bool>> is_usable_;  // as a target, by column and sample
  Eigen::MatrixXd samples_;
  Eigen::MatrixXd gram_;
};

RPG_INLINE Autoregression Autoregression::fit(const Table& table, bool by_blocks,
                                              ThreadPool& pool) {
  constexpr double good_part = 0.25;
  const LaggedRows rows{table, by_blocks};
  std::vector<LaggedRows::Equation> fitted(table.columns());
  pool.run(table.columns(), [&](Index j, Index /*worker*/) {
    if (table.is_modelled(j)) fitted[j] = rows.fit(j);
  });

  Autoregression model;
  model.equations.resize(table.columns());
  model.constants.resize(table.columns());
  model.uses.resize(table.columns());
  model.is_coupled.resize(table.columns());
  for (Index j = 0; j < table.columns(); ++j) {
    if (!table.is_modelled(j)) continue;
    const auto add = [&](Index column, Index lag, double coefficient) {
      const Profile& profile = table.profiles[column];
      const Term term{j, column, lag, coefficient / fitted[j].deviation / profile.spread};
      model.equations[j].push_back(term);
      model.uses[column].push_back(term);
      model.constants[j] -= term.weight * profile.centre;
    };
    add(j, 0, 1);
    double unexplained = 1;
    for (const auto& [feature, explained, coefficient] : fitted[j].regressors) {
      if (feature == 0) {
        model.constants[j] -= coefficient / fitted[j].deviation;
        continue;
      }
      const Index column = rows.column_of(feature);
      add(column, rows.lag_of(feature), -coefficient);
      if (column == j) continue;
      unexplained *= 1 - explained;
      if (explained > good_part) model.is_coupled[column] = true;
    }
    if (1 - unexplained > good_part) model.is_coupled[j] = true;
  }
  return model;
}

RPG_INLINE double Autoregression::residual(const Table& table, Index row, Index equation) const {
  double sum = constants[equation];
  for (const Term& term : equations[equation])
    sum += term.weight * table.values(row - term.lag, term.column);
  return sum;
}

RPG_INLINE void Autoregression::residuals(const Table& table, Index equation,
                                          Eigen::Ref<Eigen::VectorXd> result) const {
  constexpr Index chunk = 2048;  // stays in the cache
  result.setConstant(constants[equation]);
  for (Index first = table.lags; first < table.rows(); first += chunk) {
    const Index size = std::min(chunk, table.rows() - first);
    for (const Term& term : equations[equation]) {
      result.segment(first, size) +=
          term.weight * table.values.col(term.column).segment(first - term.lag, size);
    }
  }
  for (Index t = 0; t < table.rows(); ++t) result[t] = table.is_predicted[t] ? result[t] : 0;
}

RPG_INLINE double Autoregression::overlap(Index a, Index b, Index distance) const {
  double sum = 0;
  for (const Term& first : uses[a]) {
    for (const Term& second : equations[first.equation]) {
      if (second.column == b && first.lag == second.lag + distance)
        sum += first.weight * second.weight;
    }
  }
  return sum;
}

RPG_INLINE void Autoregression::predict_unknown(Table& table) const {
  for (Index t = 0; t < table.rows(); ++t) {
    for (Index j = 0; table.is_predicted[t] && j < table.columns(); ++j) {
      if (!table.unknown(t, j) || equations[j].empty()) continue;
      const double predicted = table.values(t, j) - residual(table, t, j) / equations[j][0].weight;
      table.values(t, j) = std::clamp(predicted, table.profiles[j].low, table.profiles[j].high);
    }
  }
}

}  // namespace rpg::detail::logs
