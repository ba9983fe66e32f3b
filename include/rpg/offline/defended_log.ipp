#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <rpg/check/check.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/rng.hpp>
#include <rpg/offline/defended_log.hpp>
#include <rpg/offline/log_table.hpp>
#include <rpg/offline/noise.hpp>
#include <span>
#include <utility>

namespace rpg::detail {

RPG_INLINE DefendedLog::DefendedLog(const Batch& log, bool mends, std::uint64_t seed,
                                    ThreadPool& pool)
    : weights{Vector::Ones(log.steps())},
      observation_weights{weights},
      report{.steps = log.steps(), .episodes = log.size(), .readings = log.observation_size()},
      seed_{seed} {
  for (Index e = 0; e < log.size(); ++e) first_steps_.push_back(log.first_step(e));
  LogTable table{log};
  for (Index j = 0; j < table.readings; ++j) {
    const double* readings = &table.values(0, j);
    const std::span column{readings, readings + table.rows()};
    if (std::ranges::is_sorted(column) != std::ranges::is_sorted(column, std::greater{}))
      report.counters.push_back(j);
  }
  if (mends) mend(table, pool);
  episodes = table.episodes(log);
}

RPG_INLINE void DefendedLog::mend(LogTable& table, ThreadPool& pool) {
  const Index columns = table.readings + table.actions;
  // A log that is too large for the check is left to Repair.
  if (columns <= limits::log_columns && table.rows() * columns <= limits::log_cells)
    check_sensors(table, pool);
  const NoisyRows noisy = take_out_noise(table, seed_, pool);
  for (const Index row : noisy.observations) doubt(table, row, true);
  for (const Index row : noisy.actions) doubt(table, row, false);
  report.noisy_observations = std::ssize(noisy.observations);
  report.noisy_actions = std::ssize(noisy.actions);
}

/// Puts back the readings at a sensor's limit, if it never read beyond that. The limit is then a
/// part of the sensor, and the policy will meet it on the plant too.
inline bool keep_lasting_limit(const LogFinding& found, const LogTable& table,
                               CheckedLog& checked) {
  const Index j = found.column;
  const double limit = table.values(found.first, j);
  for (Index t = 0; t < table.rows(); ++t) {
    if (!checked.mask(t, j) && (limit - table.values(t, j)) * found.error > 0) return false;
  }
  for (Index t = found.first; t <= found.last; ++t) {
    if (table.values(t, j) == limit) checked.mended(t, j) = limit;
  }
  return true;
}

RPG_INLINE void DefendedLog::check_sensors(LogTable& table, ThreadPool& pool) {
  const Index columns = table.readings + table.actions;
  CheckOptions options{.actions = std::vector<Index>(table.actions),
                       .breaks = {table.starts.begin(), table.starts.end() - 1},
                       .threads = pool.size()};
  std::iota(options.actions.begin(), options.actions.end(), table.readings);
  CheckedLog checked = check(table.values.leftCols(columns), options);
  for (LogFinding found : checked.findings) {
    // An episode's last row has no action, and after a termination its observation has no use.
    if (std::ranges::binary_search(table.starts, found.first + 1) && found.last == found.first)
      continue;
    if (found.fault == LogFault::saturation && found.mended)
      found.mended = !keep_lasting_limit(found, table, checked);
    report.faults.push_back(found);
    for (Index row = found.first; found.mended && row <= found.last; ++row) {
      if (checked.mask(row, found.column)) doubt(table, row, found.column < table.readings);
    }
    if (found.fault == LogFault::code && found.mended && found.column < table.readings)
      error_codes.push_back(
          {found.column, static_cast<float>(table.values(found.first, found.column))});
  }
  table.values.leftCols(columns) = checked.mended;
}

/// A mended number is only a guess, and the logged controller may have acted on the false one. So
/// the steps that use it count for little, unless the log has no others.
RPG_INLINE void DefendedLog::doubt(const LogTable& table, Index row, bool is_reading) {
  constexpr float weight_of_a_guess = 0.05F;
  const Index e = std::ranges::upper_bound(table.starts, row) - table.starts.begin() - 1;
  if (row + 1 < table.starts[e + 1]) weights[row - e] = weight_of_a_guess;
  if (is_reading && row > table.starts[e]) weights[row - e - 1] = weight_of_a_guess;
}

RPG_INLINE Box DefendedLog::range_of_actions() const {
  const Index size = episodes.front().actions.rows();
  Eigen::VectorXd low(size);
  Eigen::VectorXd high(size);
  for (Index i = 0; i < size; ++i) {
    std::vector<double> values;
    for (std::size_t e = 0; e < episodes.size(); ++e) {
      for (Index t = 0; t < episodes[e].steps(); ++t) {
        const double action = episodes[e].actions(i, t);
        if (weights[first_steps_[e] + t] > 0 && std::isfinite(action)) values.push_back(action);
      }
    }
    if (values.empty()) refuse("action ", i, " has no sound value in the log");
    // Of noise in the actions some always remains, and it reaches beyond their true bounds.
    const double outermost =
        0.05 * static_cast<double>(report.noisy_actions) / static_cast<double>(report.steps);
    std::sort(values.begin(), values.end());
    const auto trimmed = static_cast<std::size_t>(outermost * static_cast<double>(values.size()));
    low[i] = values[trimmed];
    high[i] = values[values.size() - 1 - trimmed];
    // A policy needs two different bounds, even for an action that never moved.
    if (low[i] == high[i]) {
      const double margin = std::max(1e-6 * std::abs(low[i]), 1e-30);
      low[i] -= margin;
      high[i] += margin;
    }
  }
  return {low, high};
}

/// A long episode is split, so that the filter has enough stretches to compare.
RPG_INLINE std::vector<std::vector<DefendedLog::Stretch>> DefendedLog::batches() const {
  constexpr Index batch_steps = 16'000;
  const Index longest = std::clamp<Index>(report.steps / 100, 100, 1000);
  std::vector<Stretch> all;
  for (Index e = 0; e < std::ssize(episodes); ++e) {
    const Index steps = episodes[e].steps();
    const Index count = (steps - 1) / longest + 1;
    for (Index i = 0; i < count; ++i)
      all.push_back({e, i * steps / count, (i + 1) * steps / count - i * steps / count});
  }
  std::vector<Index> order(all.size());
  std::iota(order.begin(), order.end(), 0);
  Rng rng = stream(seed_, Stream::stretches);
  shuffle(order, rng);
  std::vector<std::vector<Stretch>> result(
      std::clamp<Index>(report.steps / batch_steps, 1, std::ssize(all)));
  for (std::size_t i = 0; i < order.size(); ++i) result[i % result.size()].push_back(all[order[i]]);
  return result;
}

RPG_INLINE Batch DefendedLog::copy_of(const std::vector<Stretch>& stretches) const {
  std::vector<Episode> copies;
  for (const auto& [e, first, steps] : stretches) {
    const Episode& whole = episodes[e];
    copies.push_back({whole.observations.middleCols(first, steps + 1),
                      whole.actions.middleCols(first, steps), whole.rewards.segment(first, steps),
                      whole.terminated && first + steps == whole.steps(),
                      whole.remainders.middleCols(first, steps + 1)});
  }
  return Batch{std::move(copies)};
}

RPG_INLINE void DefendedLog::take_back(const std::vector<Stretch>& stretches, const Mended& mended,
                                       const Verdict& verdict) {
  const Vector for_normaliser = verdict.observation_weights();
  for (Index i = 0; i < std::ssize(stretches); ++i) {
    const auto [e, first, steps] = stretches[i];
    const Episode& own = mended.batch()[i];
    episodes[e].observations.middleCols(first, steps + 1) = own.observations;
    episodes[e].rewards.segment(first, steps) = own.rewards;
    const Index from = mended.batch().first_step(i);
    weights.segment(first_steps_[e] + first, steps).array() *=
        verdict.weights().segment(from, steps).array();
    observation_weights.segment(first_steps_[e] + first, steps) =
        for_normaliser.segment(from, steps);
  }
  RepairReport sum{std::move(report.repairs)};
  for (const Finding& finding : mended.report.findings) sum.add(finding);
  report.repairs = std::move(sum.findings);
  for (const ErrorCode& code : mended.report.error_codes) error_codes.push_back(code);
  if (report.warning.empty()) report.warning = verdict.warning();
}

RPG_INLINE void DefendedLog::cut_what_is_not_finite() {
  for (std::size_t e = 0; e < episodes.size(); ++e) {
    for (Index t = 0; t < episodes[e].steps(); ++t) {
      if (is_finite_step(episodes[e], t)) continue;
      weights[first_steps_[e] + t] = observation_weights[first_steps_[e] + t] = 0;
    }
  }
  report.kept = weights.cast<double>().mean();
}

}  // namespace rpg::detail
