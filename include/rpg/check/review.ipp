#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <rpg/check/review.hpp>
#include <utility>
#include <vector>

namespace rpg::detail::logs {

/// The other sensor that would show it best if a column's truth went on as a random walk while its
/// reading stood still, and the variance that this would add to that sensor's residuals.
inline std::pair<Index, double> best_follower(const Residuals& residuals, Index column) {
  const Table& table = residuals.table();
  Eigen::MatrixXd responses = Eigen::MatrixXd::Zero(table.lags + 1, table.columns());
  for (const auto& term : residuals.model().uses[column]) {
    for (Index lag = term.lag; term.equation != column && lag <= table.lags; ++lag)
      responses(lag, term.equation) += term.weight * table.profiles[column].step;
  }
  std::pair<Index, double> best{column, 0};
  for (Index e = 0; e < table.columns(); ++e) {
    const double variance = responses.col(e).squaredNorm();
    if (variance > best.second) best = {e, variance};
  }
  return best;
}

/// Whether another sensor would have shown it if these readings were false, and does not. So it is
/// with a valve that is wide open, or in manual.
inline bool is_followed(const Eigen::Ref<const Eigen::MatrixXd>& log, Residuals& residuals,
                        const Suspect& suspect) {
  const Index j = suspect.column;
  const auto follower = best_follower(residuals, j);
  std::vector<double> errors;
  suspect.for_each_row([&](Index t) {
    residuals.shift(t, j, errors.emplace_back(log(t, j) - residuals.table().values(t, j)));
  });
  double shown = 0;
  double expected = 0;
  suspect.for_each_row([&](Index t) {
    // Where that sensor has failed too, it shows nothing.
    if (residuals.table().unknown(t, follower.first)) return;
    shown += std::pow(residuals.at(t, follower.first), 2) - 1;
    expected += follower.second;
  });
  auto error = errors.begin();
  suspect.for_each_row([&](Index t) { residuals.shift(t, j, -*error++); });
  return follower.second > 1 && expected > std::max(100.0, 10 * shown);
}

/// Whether a code is a 0 that comes and goes, as that of a load which is often off does too.
inline bool is_frequent_zero(const Eigen::Ref<const Eigen::MatrixXd>& log, const Suspect& code) {
  Index zeros = 0;
  Index longest = 0;
  for (const Rows& stretch : code.stretches) {
    zeros += stretch.size();
    longest = std::max(longest, stretch.size());
  }
  return log(code.span().first, code.column) == 0 && 50 * (zeros - longest) > log.rows() &&
         zeros > 10 * std::ssize(code.stretches);
}

RPG_INLINE void review(const Eigen::Ref<const Eigen::MatrixXd>& log, Residuals& residuals,
                       Suspects& suspects) {
  Table& table = residuals.table();
  std::erase_if(suspects, [&](Suspect& suspect) {
    const Index j = suspect.column;
    if (suspect.fault == LogFault::code && !residuals.model().is_coupled[j])
      suspect.mended = !is_frequent_zero(log, suspect);
    const bool repeats = suspect.fault == LogFault::frozen || suspect.fault == LogFault::saturation;
    const bool is_real = repeats && is_followed(log, residuals, suspect);
    if (is_real) {
      suspect.for_each_row([&](Index t) {
        residuals.shift(t, j, log(t, j) - table.values(t, j));
        table.unknown(t, j) = false;
      });
    }
    return is_real;
  });
}

RPG_INLINE void move_beyond_limit(const Eigen::Ref<const Eigen::MatrixXd>& log, Suspect& saturation,
                                  Residuals& residuals) {
  const Index j = saturation.column;
  const double deviation = saturation.error.size / std::sqrt(residuals.precision(j));
  double largest = 0;
  saturation.for_each_row([&](Index t) {
    // The mean of a standard normal beyond a is φ(a) / (1 − Φ(a)), which tends to a + 1 / a.
    double& value = residuals.table().values(t, j);
    const double a = (log(t, j) - value) / deviation;
    const double mean = a > 6 ? a + 1 / a
                              : std::sqrt(2 / std::numbers::pi) * std::exp(-a * a / 2) /
                                    std::erfc(a / std::numbers::sqrt2);
    value += deviation * mean;
    largest = std::max(largest, -a);
  });
  saturation.mended = residuals.model().is_coupled[j] && largest > 1;
}

}  // namespace rpg::detail::logs
