#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/check/block_means.hpp>
#include <utility>

namespace rpg::detail::logs {

/// The level that a series keeps to, and its deviation there, even if it is elsewhere for over half
/// of the time. Of two levels the earlier is taken, since calibrations are lost and not gained.
struct Baseline {
  explicit Baseline(const std::vector<double>& series) {
    const auto around = [&](double level) {
      std::vector<double> sizes = series;
      for (double& size : sizes) size = std::abs(size - level);
      return quantile(std::move(sizes), 0.3) / normal_size_30;
    };
    const double early =
        quantile({series.begin(), series.begin() + std::ssize(series) / 4 + 1}, 0.5);
    const double middle = quantile(series, 0.5);
    centre = around(early) < 3 * around(middle) ? early : middle;
    deviation = around(centre);
    for (int round = 0; round < 3; ++round) {
      std::vector<double> near = series;
      std::erase_if(near, [&](double value) { return std::abs(value - centre) > 3 * deviation; });
      if (near.empty()) return;
      centre = quantile(near, 0.5);
      for (double& value : near) value = std::abs(value - centre);
      deviation = quantile(std::move(near), 0.5) / normal_median_size;
    }
  }

  double centre = 0;
  double deviation = 0;
};

RPG_INLINE BlockMeans::BlockMeans(const Table& table, const Autoregression& steady, Index length,
                                  ThreadPool& pool)
    : table_{table},
      steady_{steady},
      length_{length},
      means_(table.rows() / length, table.columns()),
      is_read_(means_.rows(), means_.cols()),
      units_(table.columns()) {
  pool.run(table.columns(), [&](Index e, Index /*worker*/) { average(e); });
}

RPG_INLINE void BlockMeans::average(Index e) {
  Eigen::VectorXd all(table_.rows());
  steady_.residuals(table_, e, all);
  std::vector<double> read;
  for (Index b = 0; b < means_.rows(); ++b) {
    const Index predicted = table_.is_predicted.segment(b * length_, length_).count();
    const Index unknown = table_.unknown.col(e).segment(b * length_, length_).count();
    is_read_(b, e) = 2 * (predicted - unknown) > length_;
    if (!is_read_(b, e)) continue;
    std::vector<double> values;
    for (Index t = b * length_; t < (b + 1) * length_; ++t) {
      if (table_.is_predicted[t]) values.push_back(all[t]);
    }
    // Spikes and shocks are clipped.
    const double middle = quantile(values, 0.5);
    double sum = 0;
    for (const double value : values) sum += std::clamp(value, middle - 5, middle + 5);
    means_(b, e) = read.emplace_back(sum / static_cast<double>(predicted));
  }
  const Baseline baseline{read.empty() ? std::vector{0.0} : read};
  units_[e] = std::max(baseline.deviation, 1 / std::sqrt(static_cast<double>(length_)));
  for (Index b = 0; b < means_.rows(); ++b)
    means_(b, e) = is_read_(b, e) ? (means_(b, e) - baseline.centre) / units_[e] : 0;
}

RPG_INLINE BlockErrors BlockMeans::errors_of(Index j) const {
  BlockErrors errors{length_, Eigen::VectorXd::Zero(table_.columns())};
  for (const auto& term : steady_.uses[j])
    errors.signature[term.equation] += term.weight / units_[term.equation];
  Eigen::VectorXd sums = Eigen::VectorXd::Zero(means_.rows());
  for (Index e = 0; e < table_.columns(); ++e) {
    if (errors.signature[e] != 0) sums += errors.signature[e] * means_.col(e);
  }
  const double information = errors.signature.squaredNorm();
  for (Index b = 0; information > 0 && b < means_.rows(); ++b) {
    if (!is_read_(b, j)) continue;
    errors.blocks.push_back(b);
    errors.values.push_back(sums[b] / information);
  }
  if (std::ssize(errors.blocks) < fewest_blocks) return {};
  const Baseline baseline{errors.values};
  for (double& value : errors.values) value -= baseline.centre;
  errors.deviation = std::max(baseline.deviation, 1 / std::sqrt(information));
  return errors;
}

RPG_INLINE void BlockMeans::subtract(const BlockErrors& errors, const Ramp& ramp) {
  for (Index b = 0; b < means_.rows(); ++b) {
    const double error = ramp.at(time_of(b));
    if (error != 0) means_.row(b) -= error * errors.signature.transpose();
  }
}

/// It seeks the ramp's two corners on ever finer grids.
RPG_INLINE Ramp BlockErrors::fit_ramp(Rows run) const {
  const Rows window{std::max<Index>(run.first - 2 * run.size() - 2, 0), end_of_whole(run)};
  const auto start_of = [&](Index i) { return static_cast<double>(blocks[i] * length); };
  const double end = start_of(run.end - 1) + static_cast<double>(length);
  Ramp best{(start_of(window.first) + end) / 2, (start_of(window.first) + end) / 2, end, 0};
  double largest = 0;
  double pitch = (end - start_of(window.first)) / 12;
  while (8 * pitch > static_cast<double>(length)) {
    const Ramp centre = best;
    for (int a = -6; a <= 6; ++a) {
      for (int b = -6; b <= 6; ++b) {
        Ramp ramp{std::max(centre.first + a * pitch, 0.0), std::min(centre.risen + b * pitch, end),
                  end, 1};
        if (ramp.risen < ramp.first) continue;
        double product = 0;
        double square = 0;
        for (Index i = window.first; i < window.end; ++i) {
          const double shape = ramp.at(time_of(i));
          product += shape * values[i];
          square += shape * shape;
        }
        ramp.size = product / square;
        if (ramp.size * product > largest) best = ramp, largest = ramp.size * product;
      }
    }
    pitch /= 3;
  }
  return best;
}

}  // namespace rpg::detail::logs
