#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <rpg/core/errors.hpp>
#include <rpg/regression/group_test.hpp>

namespace rpg::detail {

/// The z that a standard normal number exceeds in size with this chance.
inline double normal_size_quantile(double chance) {
  double low = 0;
  double high = 40;
  for (int halving = 0; halving < 60; ++halving) {
    const double middle = (low + high) / 2;
    (std::erfc(middle / std::numbers::sqrt2) > chance ? low : high) = middle;
  }
  return low;
}

/// ln Γ(x), for x up to 170. The standard library's writes to a global variable, and so is no use
/// on several threads.
inline double log_gamma(double x) { return std::log(std::tgamma(x)); }

RPG_INLINE double trimmed_scale_factor(Index rows, Index features, Index half) {
  const auto n = static_cast<double>(rows);
  const auto slopes = static_cast<double>(features - 1);
  const double kept = static_cast<double>(half) / n;
  const double edge = normal_size_quantile(1 - kept);
  const double density = std::exp(-edge * edge / 2) / std::sqrt(2 * std::numbers::pi);
  const double consistency = 1 / std::sqrt(1 - 2 * edge * density / kept);

  // The scale comes out too small by a share that falls as a power of n. For several slopes that
  // power is drawn through its values at n = 3 slopes² and n = 5 slopes².
  double bias = features == 1 ? 1.2996 / std::pow(n, 0.6048) : 1.8792 / std::pow(n, 0.6508);
  if (features > 2) {
    const double at_three = 0.7469 / std::pow(slopes, 0.5626);
    const double at_five = 0.5355 / std::pow(slopes, 0.5433);
    const double power = std::log(at_five / at_three) / std::log(5.0 / 3);
    bias = at_three * std::pow(n / (3 * slopes * slopes), power);
  }
  return bias < 1 && rows > 2 * features ? consistency / (1 - bias) : infinity;
}

RPG_INLINE double chauvenet_cutoff(Index rows) {
  return normal_size_quantile(0.5 / static_cast<double>(rows));
}

RPG_INLINE bool is_outlying_group(Index rows, Index features, Index k, double share) {
  constexpr double level = 0.05;
  const auto n = static_cast<double>(rows);
  const double a = static_cast<double>(rows - features - k) / 2;
  const double b = static_cast<double>(k) / 2;
  // The terms of the incomplete beta function's series fall by this ratio or faster.
  const double ratio = share * std::max(1.0, (a + b) / (a + 1));
  if (rows - features - k < least_freedom || !(ratio < 1)) return false;
  const double log_tail = a * std::log(share) + b * std::log1p(-share) - std::log1p(-ratio) +
                          log_gamma(a + b) - log_gamma(a + 1) - log_gamma(b);
  const double log_choices = log_gamma(n + 1) - log_gamma(2 * b + 1) - log_gamma(n - 2 * b + 1);
  return log_choices + log_tail < std::log(level);
}

}  // namespace rpg::detail
