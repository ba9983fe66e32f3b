#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <rpg/check/block_means.hpp>
#include <rpg/check/drifts.hpp>
#include <rpg/check/edges.hpp>
#include <utility>
#include <vector>

namespace rpg::detail::logs {

/// The search among the means of blocks of one length.
class DriftSearch {
 public:
  DriftSearch(Residuals& residuals, const Autoregression& steady, Index length, ThreadPool& pool)
      : residuals_{residuals},
        table_{residuals.table()},
        length_{length},
        means_{table_, steady, length, pool} {}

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
      const BlockErrors errors = means_.errors_of(departure.column);
      const Ramp first_fit = errors.fit_ramp(departure.blocks);
      if (std::abs(first_fit.size) < least_size * errors.deviation || is_echo(errors, first_fit))
        continue;
      const auto ramp = judge(departure, errors, first_fit);
      if (ramp && (ramp->risen > ramp->first || !habits.explain(departure.column, ramp->size))) {
        accept(departure.column, errors, *ramp, found);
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

  void add_departures(Index j, std::vector<Departure>& departures) const {
    const BlockErrors errors = means_.errors_of(j);
    const Index count = errors.size();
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

  /// Whether a larger departure, which no ramp explains, disturbs the same equations at that time.
  bool is_echo(const BlockErrors& errors, const Ramp& ramp) const {
    return std::ranges::any_of(unexplained_, [&](const auto& other) {
      const auto& [direction, span] = other;
      return 2 * (std::min(span.end, ramp.end) - std::max(span.first, ramp.first)) >
                 ramp.end - ramp.first &&
             std::abs(direction.dot(errors.signature.normalized())) > 0.2;
    });
  }

  std::optional<Ramp> judge(const Departure& departure, const BlockErrors& errors,
                            const Ramp& ramp) const {
    const Index j = departure.column;
    const Rows run = departure.blocks;
    std::vector<double> misfits;
    for (Index i = 0; i < errors.end_of_whole(run); ++i) {
      if (errors.time_of(i) >= ramp.first)
        misfits.push_back(std::abs(errors.values[i] - ramp.at(errors.time_of(i))));
    }
    if (4 * misfits.size() > 3 * errors.values.size() ||
        quantile(misfits, 0.75) > std::max(2 * errors.deviation, std::abs(ramp.size) / 6))
      return {};
    if (!is_predictable(j, errors, ramp) || !is_alone(errors, ramp)) return {};
    const bool reaches_end = run.end == errors.size();
    return with_edges(j, ramp, reaches_end);
  }

  /// A sensor can be checked over a long time only if its sound readings keep to the model: within
  /// about their scatter in a block, or within a third of their own slow movements.
  bool is_predictable(Index j, const BlockErrors& errors, const Ramp& ramp) const {
    std::vector<double> levels;
    std::vector<double> scatters;
    for (Index i = 0; i < errors.size(); i += 1 + errors.size() / 512) {
      const auto block = table_.values.col(j).segment(errors.blocks[i] * length_, length_).array();
      levels.push_back(block.mean() - ramp.at(errors.time_of(i)));
      scatters.push_back(std::sqrt((block - block.mean()).square().mean()));
    }
    const double movement =
        (quantile(levels, 0.75) - quantile(levels, 0.25)) / (2 * normal_median_size);
    return errors.deviation < std::max(1.5 * quantile(scatters, 0.5), movement / 3);
  }

  /// Whether the ramp explains all that went wrong when it began. In a real upset, some equation
  /// that was quiet before is still far off without it.
  bool is_alone(const BlockErrors& errors, const Ramp& ramp) const {
    const auto block_at = [&](double time) { return static_cast<Index>(time) / length_; };
    const Index first = block_at(ramp.first);
    const Index end = std::clamp(block_at(ramp.end) - 1, first + 1, block_at(ramp.risen) + 8);
    const Index middle = std::min((first + block_at(ramp.risen)) / 2, end - 1);
    for (Index e = 0; e < table_.columns(); ++e) {
      std::vector<double> before;
      std::vector<double> after;
      for (Index b = std::max<Index>(first - 8, 0); b < first; ++b)
        before.push_back(means_.at(b, e));
      for (Index b = middle; b < end; ++b)
        after.push_back(means_.at(b, e) - errors.signature[e] * ramp.at(means_.time_of(b)));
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

  void accept(Index j, const BlockErrors& errors, const Ramp& ramp, Suspects& found) {
    const Rows rows{std::lround(ramp.first), std::lround(ramp.end)};
    if (table_.stands_still(j, rows)) return;
    for (const Suspect& earlier : found) {
      const Rows span = earlier.span();
      const Index shared = std::min(span.end, rows.end) - std::max(span.first, rows.first);
      if (earlier.column == j && earlier.is_calibration() && 2 * shared > rows.size()) return;
    }
    const LogFault fault = ramp.risen > ramp.first ? LogFault::drift : LogFault::offset;
    // A plant that wears or leaks gives the same readings as a gauge that drifts, until the gauge
    // is calibrated again. So only a jump of the readings shows that the sensor was to blame.
    const bool has_jumped = fault == LogFault::offset || rows.end < table_.rows();
    found.push_back({j, fault, {rows}, ramp, has_jumped && residuals_.model().is_coupled[j]});
    means_.subtract(errors, ramp);
    for (Index t = rows.first; t < rows.end; ++t) residuals_.shift(t, j, -ramp.in_row(t));
  }

  static constexpr double least_size = 6;  // in deviations of the blocks' estimates

  Residuals& residuals_;
  const Table& table_;
  Index length_;
  BlockMeans means_;
  std::vector<std::pair<Eigen::VectorXd, Ramp>> unexplained_;
};

RPG_INLINE void take_out_drifts(Residuals& residuals, const Autoregression& steady,
                                const JumpHabits& habits, Suspects& found, ThreadPool& pool) {
  const Index rows = residuals.table().rows();
  for (Index length = 16; rows / length >= BlockMeans::fewest_blocks; length *= 4)
    DriftSearch{residuals, steady, length, pool}.run(habits, found);
}

}  // namespace rpg::detail::logs
