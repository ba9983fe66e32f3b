#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <rpg/check/review.hpp>
#include <rpg/check/witness.hpp>
#include <rpg/core/errors.hpp>
#include <set>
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
  return log(code.span().first, code.column) == 0 && code.stretches.size() > 2 &&
         50 * (zeros - longest) > log.rows() && zeros > 10 * std::ssize(code.stretches);
}

/// Whether many sensors stand still together, and for long. The logger may have hung, or the plant
/// may have stopped, and there is little to estimate the readings from.
inline bool is_standstill(const Eigen::Ref<const Eigen::MatrixXd>& log, const Table& table,
                          const Suspect& suspect) {
  constexpr Index long_time = 50;
  const Rows last = suspect.stretches.back();
  if (suspect.is_sure || last.size() < long_time) return false;
  const auto stands_still = [&](Index k) {
    const auto readings = log.col(k).segment(last.first + last.size() / 4, last.size() / 2).array();
    return (readings == readings[0]).all();
  };
  Index sensors = 0;
  Index still = 0;
  for (Index k = 0; k < table.columns(); ++k) {
    sensors += table.is_lively(k) ? 1 : 0;
    still += table.is_lively(k) && stands_still(k) ? 1 : 0;
  }
  return stands_still(suspect.column) && still >= std::clamp<Index>(sensors, 2, 3) &&
         3 * still > sensors;
}

/// Whether the other sensors respond to an event in a way that the actions do not explain.
class LateWitnesses {
 public:
  LateWitnesses(const Residuals& residuals, const Suspects& suspects) {
    const auto change = [&residuals](Index k, Rows rows) {
      double sum = 0;
      for (Index t = rows.first; t < rows.end; ++t)
        sum += residuals.at(t, k) - residuals.at(t - rows.size(), k);
      return sum;
    };
    for (const Index delay : {2, 5, 16})
      all_.emplace_back(residuals.table(), suspects, delay, change);
  }

  bool bear_out(const Suspect& suspect) const {
    return std::ranges::any_of(all_, [&](const Witnesses& own) { return own.bear_out(suspect); });
  }

 private:
  std::vector<Witnesses> all_;
};

/// Whether the estimates lie nearer to the readings than to the column's usual level.
inline bool is_confirmed(const Eigen::Ref<const Eigen::MatrixXd>& log, const Table& table,
                         const Suspect& suspect) {
  const Index j = suspect.column;
  Index balance = 0;
  suspect.for_each_row([&](Index t) {
    const double estimate = table.values(t, j);
    balance +=
        2 * std::abs(estimate - log(t, j)) < std::abs(estimate - table.profiles[j].centre) ? 1 : -1;
  });
  return balance > 0;
}

inline void believe(const Eigen::Ref<const Eigen::MatrixXd>& log, Residuals& residuals,
                    const Suspect& suspect) {
  Table& table = residuals.table();
  suspect.for_each_row([&](Index t) {
    residuals.shift(t, suspect.column, log(t, suspect.column) - table.values(t, suspect.column));
    table.unknown(t, suspect.column) = false;
  });
}

RPG_INLINE void review(const Eigen::Ref<const Eigen::MatrixXd>& log, Residuals& residuals,
                       Suspects& suspects) {
  Table& table = residuals.table();
  const LateWitnesses witnesses{residuals, suspects};
  const auto is_real = [&](const Suspect& suspect) {
    if (suspect.is_sure || suspect.is_acted_on || suspect.fault == LogFault::gap) return false;
    if (suspect.fault == LogFault::frozen || suspect.fault == LogFault::saturation)
      return is_followed(log, residuals, suspect);
    return witnesses.bear_out(suspect) || is_confirmed(log, table, suspect);
  };
  Suspects real;
  for (Suspect& suspect : std::exchange(suspects, {})) {
    if (suspect.fault == LogFault::code && !residuals.model().is_coupled[suspect.column] &&
        is_frequent_zero(log, suspect))
      suspect.mended = false;
    if (is_standstill(log, table, suspect)) suspect.mended = false;
    (is_real(suspect) ? real : suspects).push_back(std::move(suspect));
  }
  std::set<Index> changed;
  for (const Suspect& suspect : real)
    believe(log, residuals, suspect), changed.insert(suspect.column);
  for (const Index j : changed)
    table.profiles[j] = Profile::of(table.unknown.col(j).select(not_a_number, log.col(j)));
}

RPG_INLINE void review_spikes(const Eigen::Ref<const Eigen::MatrixXd>& log, Residuals& residuals,
                              Suspects& suspects) {
  const auto group_of = [&](const Suspect& spike) {
    const Index t = spike.span().first;
    return std::pair{spike.column,
                     log(t, spike.column) > residuals.table().values(t, spike.column)};
  };
  std::map<std::pair<Index, bool>, Suspect> groups;
  for (const Suspect& suspect : suspects) {
    if (suspect.fault != LogFault::spike) continue;
    Suspect& group = groups[group_of(suspect)];
    group.column = suspect.column;
    group.stretches.push_back(suspect.span());
  }
  if (groups.empty()) return;
  const LateWitnesses witnesses{residuals, {}};
  std::erase_if(groups, [&](const auto& group) { return !witnesses.bear_out(group.second); });
  std::erase_if(suspects, [&](const Suspect& suspect) {
    return suspect.fault == LogFault::spike && groups.contains(group_of(suspect));
  });
  for (const auto& [key, group] : groups) believe(log, residuals, group);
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
  saturation.mended = saturation.mended && residuals.model().is_coupled[j] && largest > 1;
}

}  // namespace rpg::detail::logs
