#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <rpg/check/column.hpp>
#include <utility>

namespace rpg::detail::logs {

RPG_INLINE double quantile(std::vector<double> values, double share) {
  if (values.empty()) return 0;
  const auto place = values.begin() + std::lround(share * static_cast<double>(values.size() - 1));
  std::nth_element(values.begin(), place, values.end());
  return *place;
}

RPG_INLINE std::vector<Rows> runs_of(const Eigen::Ref<const Eigen::VectorXd>& readings) {
  std::vector<Rows> runs;
  for (Index t = 0; t < readings.size(); ++t) {
    if (std::isnan(readings[t])) continue;
    if (t == 0 || readings[t] != readings[t - 1]) runs.push_back({t, t});
    runs.back().end = t + 1;
  }
  return runs;
}

/// The median distance between neighbouring levels. Some meters add a little noise after they have
/// rounded, so the widest space in the bulk counts instead, if a tenth of the steps cross it.
inline double quantum_of(const std::vector<double>& values, const std::vector<double>& sorted) {
  std::vector<double> spaces;
  double widest = 0;
  double middle = 0;
  for (std::size_t i = 1; i < sorted.size(); ++i) {
    const double space = sorted[i] - sorted[i - 1];
    if (space > 0) spaces.push_back(space);
    if (space > widest && 20 * std::min(i, sorted.size() - i) > sorted.size())
      widest = space, middle = sorted[i] - space / 2;
  }
  std::size_t crossings = 0;
  for (std::size_t i = 1; i < values.size(); ++i)
    crossings += (values[i] > middle) != (values[i - 1] > middle) ? 1 : 0;
  const double usual = quantile(std::move(spaces), 0.5);
  return 10 * crossings > values.size() ? std::max(usual, widest) : usual;
}

RPG_INLINE Profile Profile::of(const Eigen::Ref<const Eigen::VectorXd>& readings) {
  const std::vector<Rows> runs = runs_of(readings);
  Profile profile;
  if (runs.empty()) return profile;

  std::vector<double> values;
  std::vector<double> lengths;
  std::vector<double> steps;
  double count = 0;
  for (const Rows& run : runs) {
    const double value = readings[run.first];
    if (!values.empty() && value != values.back()) steps.push_back(std::abs(value - values.back()));
    values.push_back(value);
    count += lengths.emplace_back(run.size());
    if (value == 0) profile.zeros += lengths.back();
  }
  const auto run_count = static_cast<double>(runs.size());
  profile.zeros /= count;
  profile.repeats = 1 - (run_count - 1) / std::max(count - std::ranges::max(lengths), 1.0);
  const double largest_step = quantile(steps, 1);
  profile.step = quantile(std::move(steps), 0.5);
  profile.hold = std::lround(quantile(lengths, 0.5));
  for (const Rows& run : runs)
    profile.ties += run.size() > profile.hold && run.size() <= 2 * profile.hold ? 1 : 0;
  profile.ties = (profile.ties + 1) / (run_count + 1);
  // Where runs of all lengths occur, a long one is as likely to go on as a reading is to repeat.
  if (profile.ties > 0.05)
    profile.ties = std::max(profile.ties, std::pow(profile.repeats, profile.hold));

  std::vector<double> sorted = values;
  std::sort(sorted.begin(), sorted.end());
  profile.low = sorted.front();
  profile.high = sorted.back();
  const std::size_t tail = sorted.size() / 10;
  profile.centre = sorted[sorted.size() / 2];
  constexpr double normal_width = 2.5631;  // of the central 80%
  profile.spread = (sorted[sorted.size() - 1 - tail] - sorted[tail]) / normal_width;
  if (profile.spread < 1e-12 * (profile.high - profile.low))
    profile.spread = profile.high - profile.low;
  profile.quantum = quantum_of(values, sorted);
  const double range = profile.high - profile.low;
  for (const double turn : {360.0, 2 * std::numbers::pi})
    profile.wraps = profile.wraps || (range <= 1.001 * turn && largest_step > 0.97 * turn);
  return profile;
}

RPG_INLINE double Profile::least_noise() const {
  return std::max({quantum / 2, repeats > 0.5 ? step / 2 : 0, 1e-6 * spread});
}

}  // namespace rpg::detail::logs
