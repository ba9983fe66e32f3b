#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <rpg/check/drifts.hpp>
#include <rpg/check/edges.hpp>
#include <utility>
#include <vector>

namespace rpg::detail::logs {

/// The level that a series keeps to, and its deviation there, even if it is elsewhere for over half
/// of the time. Of two levels the earlier is taken, since calibrations are lost and not gained.
struct Baseline {
  explicit Baseline(const std::vector<double>& series) {
    const auto around = [&](double level) {
      std::vector<double> sizes;
      for (const double value : series) sizes.push_back(std::abs(value - level));
      return quantile(std::move(sizes), 0.3) / 0.3853;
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
      deviation = quantile(std::move(near), 0.5) / 0.6745;
    }
  }

  double centre = 0;
  double deviation = 0;
};

/// The search among the means of blocks of one length.
class DriftSearch {
 public:
  DriftSearch(Residuals& residuals, const Autoregression& steady, Index length, ThreadPool& pool)
      : residuals_{residuals},
        table_{residuals.table()},
        steady_{steady},
        length_{length},
        means_(table_.rows() / length, table_.columns()),
        is_read_(means_.rows(), means_.cols()),
        units_(table_.columns()) {
    pool.run(table_.columns(), [&](Index e, Index /*worker*/) { average(e); });
  }

  void run(const JumpHabits& habits, Suspects& found) {
    constexpr std::size_t most = 256;
    std::vector<Departure> departures;
    for (Index j = 0; j < table_.columns(); ++j) {
      if (table_.is_lively(j)) add_departures(j, departures);
    }
    std::stable_sort(departures.begin(), departures.end(),
                     [](const Departure& a, const Departure& b) { return a.gain > b.gain; });
    departures.resize(std::min(departures.size(), most));
    for (const Departure& departure : departures) {
      const Errors errors = errors_of(departure.column);
      const Ramp first_fit = fit_ramp(errors, departure.blocks);
      if (std::abs(first_fit.size) < least_size * errors.deviation || is_echo(errors, first_fit))
        continue;
      const bool is_habit = habits.explain(departure.column, first_fit.size);
      if (const auto ramp = is_habit ? std::nullopt : judge(departure, errors, first_fit)) {
        accept(departure.column, *ramp, found);
      } else {
        unexplained_.emplace_back(errors.signature.normalized(), first_fit);
      }
    }
  }

 private:
  /// A run of blocks in which a sensor's estimated error is far from 0.
  struct Departure {
    Index column = 0;
    Rows blocks;
    double gain = 0;
  };

  /// A sensor's estimated errors, in the blocks where it has readings.
  struct Errors {
    Eigen::VectorXd signature;
    std::vector<Index> blocks;
    std::vector<double> values;
    double deviation = 0;
  };

  double time_of(Index block) const { return static_cast<double>((2 * block + 1) * length_) / 2; }

  /// An equation's mean residuals, in units of their own scatter over the log.
  void average(Index e) {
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

  Errors errors_of(Index j) const {
    Errors errors{Eigen::VectorXd::Zero(table_.columns()), {}, {}};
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

  void add_departures(Index j, std::vector<Departure>& departures) const {
    const Errors errors = errors_of(j);
    const Index count = std::ssize(errors.values);
    for (const double sign : {1.0, -1.0}) {
      // One block that falls short does not end a run.
      const auto z = [&](Index i) {
        return i >= 0 && i < count ? sign * errors.values[i] / errors.deviation : 0;
      };
      const auto is_off = [&](Index i) { return z(i) > 2.5 || std::min(z(i - 1), z(i + 1)) > 2.5; };
      for (const Rows& run : stretches_where({0, count}, is_off)) {
        double peak = 0;
        double squares = 0;
        for (Index i = run.first; i < run.end; ++i) {
          peak = std::max(peak, z(i));
          squares += errors.values[i] * errors.values[i];
        }
        if (run.size() >= 2 && peak > least_size)
          departures.push_back({j, run, squares * errors.signature.squaredNorm()});
      }
    }
  }

  /// An error that ends before the log does may fill only a part of its last block.
  static Index end_of_whole(const Errors& errors, Rows run) {
    return run.end < std::ssize(errors.blocks) && run.size() > 2 ? run.end - 1 : run.end;
  }

  /// Least squares, by a search on ever finer grids for the ramp's two corners.
  Ramp fit_ramp(const Errors& errors, Rows run) const {
    const Rows window{std::max<Index>(run.first - 2 * run.size() - 2, 0),
                      end_of_whole(errors, run)};
    const auto start_of = [&](Index i) { return static_cast<double>(errors.blocks[i] * length_); };
    const double end = start_of(run.end - 1) + static_cast<double>(length_);
    Ramp best{(start_of(window.first) + end) / 2, (start_of(window.first) + end) / 2, end, 0};
    double largest = 0;
    for (double pitch = (end - start_of(window.first)) / 12;
         8 * pitch > static_cast<double>(length_); pitch /= 3) {
      const Ramp centre = best;
      for (int a = -6; a <= 6; ++a) {
        for (int b = -6; b <= 6; ++b) {
          Ramp ramp{std::max(centre.first + a * pitch, 0.0),
                    std::min(centre.risen + b * pitch, end), end, 1};
          if (ramp.risen < ramp.first) continue;
          double product = 0;
          double square = 0;
          for (Index i = window.first; i < window.end; ++i) {
            const double shape = ramp.at(time_of(errors.blocks[i]));
            product += shape * errors.values[i];
            square += shape * shape;
          }
          ramp.size = product / square;
          if (ramp.size * product > largest) best = ramp, largest = ramp.size * product;
        }
      }
    }
    return best;
  }

  /// Whether a larger departure, which no ramp explains, disturbs the same equations at that time.
  bool is_echo(const Errors& errors, const Ramp& ramp) const {
    return std::ranges::any_of(unexplained_, [&](const auto& other) {
      const auto& [direction, span] = other;
      return 2 * (std::min(span.end, ramp.end) - std::max(span.first, ramp.first)) >
                 ramp.end - ramp.first &&
             std::abs(direction.dot(errors.signature.normalized())) > 0.2;
    });
  }

  std::optional<Ramp> judge(const Departure& departure, const Errors& errors,
                            const Ramp& ramp) const {
    const Index j = departure.column;
    const Rows run = departure.blocks;
    std::vector<double> misfits;
    for (Index i = 0; i < end_of_whole(errors, run); ++i) {
      if (time_of(errors.blocks[i]) >= ramp.first)
        misfits.push_back(std::abs(errors.values[i] - ramp.at(time_of(errors.blocks[i]))));
    }
    if (4 * misfits.size() > 3 * errors.values.size() ||
        quantile(misfits, 0.75) > std::max(2 * errors.deviation, std::abs(ramp.size) / 6))
      return {};
    if (!is_predictable(j, errors, ramp) || !is_alone(errors, ramp)) return {};
    const bool reaches_end = run.end == std::ssize(errors.blocks);
    return with_edges(j, ramp, reaches_end);
  }

  /// A sensor can be checked over a long time only if its sound readings keep to the model: within
  /// about their scatter in a block, or within a third of their own slow movements.
  bool is_predictable(Index j, const Errors& errors, const Ramp& ramp) const {
    std::vector<double> levels;
    std::vector<double> scatters;
    for (std::size_t i = 0; i < errors.blocks.size(); i += 1 + errors.blocks.size() / 512) {
      const auto block = table_.values.col(j).segment(errors.blocks[i] * length_, length_).array();
      levels.push_back(block.mean() - ramp.at(time_of(errors.blocks[i])));
      scatters.push_back(std::sqrt((block - block.mean()).square().mean()));
    }
    const double movement = (quantile(levels, 0.75) - quantile(levels, 0.25)) / 1.349;
    return errors.deviation < std::max(1.5 * quantile(scatters, 0.5), movement / 3);
  }

  /// Whether the ramp explains all that went wrong when it began. In a real upset, some equation
  /// that was quiet before is still far off without it.
  bool is_alone(const Errors& errors, const Ramp& ramp) const {
    const auto block_at = [&](double time) { return static_cast<Index>(time) / length_; };
    const Index first = block_at(ramp.first);
    const Index end = std::clamp(block_at(ramp.end) - 1, first + 1, block_at(ramp.risen) + 8);
    const Index middle = std::min((first + block_at(ramp.risen)) / 2, end - 1);
    for (Index e = 0; e < table_.columns(); ++e) {
      std::vector<double> before;
      std::vector<double> after;
      for (Index b = std::max<Index>(first - 8, 0); b < first; ++b) before.push_back(means_(b, e));
      for (Index b = middle; b < end; ++b)
        after.push_back(means_(b, e) - errors.signature[e] * ramp.at(time_of(b)));
      const double allowed = 4 + std::abs(errors.signature[e] * ramp.size) / 3;
      if (std::abs(quantile(before, 0.5)) < allowed && std::abs(quantile(after, 0.5)) > allowed)
        return false;
    }
    return true;
  }

  /// A calibration that changes at once makes the readings jump. If they do not, it was the plant
  /// that changed. The jump gives the exact row, and often the better size.
  std::optional<Ramp> with_edges(Index j, Ramp ramp, bool reaches_end) const {
    const auto length = static_cast<double>(length_);
    const auto edge_within = [&](double from, double to, double size) -> std::optional<Edge> {
      constexpr Index margin = 128;  // to measure the jumps' scatter
      const Rows rows = table_.within(std::lround(from) - margin, std::lround(to) + margin);
      const Edges edges{residuals_, j, rows, std::sqrt(2 * std::log(to - from)) + 0.5};
      std::optional<Edge> best;
      double least = std::log(2);
      for (const Edge& edge : edges.all) {
        const double mismatch = std::abs(std::log(edge.size / size));
        const auto time = static_cast<double>(edge.row);
        if (time < from || time > to || !(mismatch < least)) continue;
        least = mismatch;
        best = {edge.row,
                std::abs(edge.size) > 10 * edges.error && mismatch < 0.2 ? edge.size : size};
      }
      return best;
    };

    if (reaches_end) {
      ramp.end = static_cast<double>(table_.rows());
    } else if (const auto edge =
                   edge_within(ramp.end - 2 * length, ramp.end + 2 * length, -ramp.size)) {
      ramp.end = static_cast<double>(edge->row);
      // The slope is better known than where the rise stops.
      ramp.risen = std::min(std::lerp(ramp.first, ramp.risen, -edge->size / ramp.size), ramp.end);
      ramp.size = -edge->size;
    } else {
      return {};
    }
    const double latest = std::min({ramp.risen + length, ramp.first + 6 * length, ramp.end - 1});
    if (const auto edge = edge_within(ramp.first - length, latest, ramp.size)) {
      ramp.first = ramp.risen = static_cast<double>(edge->row);
      ramp.size = edge->size;
    } else if (ramp.risen < length) {
      ramp.first = ramp.risen = 0;
    } else if (ramp.risen - ramp.first < 2 * length) {
      return {};
    }
    return ramp.first < ramp.end ? std::optional{ramp} : std::nullopt;
  }

  void accept(Index j, const Ramp& ramp, Suspects& found) {
    const Rows rows{std::lround(ramp.first), std::lround(ramp.end)};
    for (const Suspect& earlier : found) {
      const Rows span = earlier.span();
      const Index shared = std::min(span.end, rows.end) - std::max(span.first, rows.first);
      if (earlier.column == j && earlier.is_calibration() && 2 * shared > rows.size()) return;
    }
    const LogFault fault = ramp.risen > ramp.first ? LogFault::drift : LogFault::offset;
    found.push_back({j, fault, {rows}, ramp, residuals_.model().is_coupled[j]});
    const Eigen::VectorXd signature = errors_of(j).signature;
    for (Index b = rows.first / length_; b < std::min(rows.end / length_ + 1, means_.rows()); ++b)
      means_.row(b) -= ramp.at(time_of(b)) * signature.transpose();
    for (Index t = rows.first; t < rows.end; ++t) residuals_.shift(t, j, -ramp.in_row(t));
  }

 public:
  static constexpr Index fewest_blocks = 20;

 private:
  static constexpr double least_size = 6;  // in deviations of the blocks' estimates

  Residuals& residuals_;
  const Table& table_;
  const Autoregression& steady_;
  Index length_;
  Eigen::MatrixXd means_;
  Eigen::ArrayXX<bool> is_read_;
  Eigen::VectorXd units_;
  std::vector<std::pair<Eigen::VectorXd, Ramp>> unexplained_;
};

RPG_INLINE void take_out_drifts(Residuals& residuals, const Autoregression& steady,
                                const JumpHabits& habits, Suspects& found, ThreadPool& pool) {
  const Index rows = residuals.table().rows();
  for (Index length = 16; rows / length >= DriftSearch::fewest_blocks; length *= 4)
    DriftSearch{residuals, steady, length, pool}.run(habits, found);
}

}  // namespace rpg::detail::logs
