#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/check/witness.hpp>
#include <utility>

namespace rpg::detail::logs {

RPG_INLINE Witnesses::Witnesses(const Table& table, const Suspects& suspects, Index delay,
                                Response response)
    : table_{table},
      delay_{delay},
      response_{std::move(response)},
      failing_{Eigen::ArrayX<bool>::Zero(table.rows() + 1)} {
  constexpr Index reach = 4;
  for (const Suspect& suspect : suspects) {
    if (!suspect.is_sure) continue;
    for (const Rows& stretch : suspect.stretches) {
      for (const Index edge : {stretch.first, stretch.end}) {
        const Rows near = table.within(edge - reach, edge + reach);
        failing_.segment(near.first, near.size() + 1).setConstant(true);
      }
    }
  }
  if (10 * failing_.count() > table.rows()) failing_.setZero();

  for (Index k = 0; k < table.columns(); ++k) {
    std::vector<double>& sizes = sizes_.emplace_back();
    for (Index t = delay; t + delay <= table.rows(); t += 1 + table.rows() / 8192) {
      const double size = std::abs(response_(k, {t, t + delay}));
      if (!std::isnan(size)) sizes.push_back(size);
    }
    std::sort(sizes.begin(), sizes.end());
  }
}

RPG_INLINE bool Witnesses::bear_out(const Suspect& suspect) const {
  for (Index k = 0; k < table_.columns(); ++k) {
    const int response = response_of(k, suspect);
    if (table_.is_action[k] ? response < 0 : response != 0) return true;
  }
  return false;
}

RPG_INLINE bool Witnesses::show_reaction(const Suspect& suspect) const {
  for (Index k = 0; k < table_.columns(); ++k) {
    if (!table_.is_action[k] || sizes_[k].empty()) continue;
    const auto is_turned_up = [&](const Rows& stretch) {
      const Rows rows{stretch.first, stretch.first + delay_};
      return rows.first >= delay_ && rows.end <= table_.rows() &&
             response_(k, rows) > 2 * deviation(k);
    };
    if (2 * std::ranges::count_if(suspect.stretches, is_turned_up) >= std::ssize(suspect.stretches))
      return true;
  }
  return false;
}

RPG_INLINE int Witnesses::response_of(Index witness, const Suspect& suspect) const {
  const std::vector<double>& sizes = sizes_[witness];
  if (witness == suspect.column || sizes.empty()) return 0;
  std::vector<double> responses;
  const auto add = [&](Index t, double sign) {
    if (t < delay_ || t + delay_ > table_.rows() || is_failing_near(t)) return;
    const double response = sign * response_(witness, {t, t + delay_});
    if (!std::isnan(response)) responses.push_back(response);
  };
  for (const Rows& stretch : suspect.stretches) {
    add(stretch.first, 1);
    if (stretch.size() >= delay_) add(stretch.end, -1);
  }
  // One edge may meet another event by chance, so it must do only where there is no second.
  const Rows span = suspect.span();
  const bool has_one_edge =
      suspect.stretches.size() == 1 && (span.first == 0 || span.end == table_.rows());
  if (std::ssize(responses) < (has_one_edge ? 1 : 2)) return 0;

  // Most of the edges have at least this response.
  const double size = std::max(quantile(responses, 0.3), -quantile(responses, 0.7));
  const auto edges = static_cast<double>(responses.size());
  if (!(size > deviation(witness) * std::max(2.0, 5 / std::sqrt(edges)))) return 0;
  const auto as_large = static_cast<double>(sizes.end() - std::ranges::lower_bound(sizes, size));
  const double rows_as_large =
      as_large / static_cast<double>(sizes.size()) * static_cast<double>(table_.rows());
  if (rows_as_large > (6 * edges - 3) * static_cast<double>(delay_)) return 0;
  return quantile(std::move(responses), 0.5) > 0 ? 1 : -1;
}

}  // namespace rpg::detail::logs
