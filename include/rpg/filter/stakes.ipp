#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/filter/stakes.hpp>
#include <sstream>

namespace rpg::detail {

RPG_INLINE std::string Stakes::add(const Rewards& rewards) {
  const Index steps = rewards.recorded.size();
  const auto counts = [&](Index i) {
    return std::isfinite(rewards.recorded[i] + rewards.mended[i]);
  };
  bool lost_any = false;
  for (Index i = 0; i < steps; ++i)
    lost_any |= counts(i) && (rewards.recorded[i] != rewards.mended[i] || rewards.weights[i] < 1);
  if (warnings_ > 0 || !lost_any) return {};

  for (Index i = 0; i < steps; ++i) {
    if (!counts(i)) continue;
    if (sums_[one] == 0) origin_ = rewards.predicted[i];
    const double recorded = rewards.recorded[i] - origin_;
    const double mended = rewards.mended[i] - origin_;
    const double predicted = rewards.predicted[i] - origin_;
    const double weight = rewards.weights[i];
    sums_[one] += 1;
    sums_[r] += recorded;
    sums_[r_squared] += recorded * recorded;
    sums_[m] += mended;
    sums_[p] += predicted;
    sums_[r_times_p] += recorded * predicted;
    sums_[p_squared] += predicted * predicted;
    sums_[w] += weight;
    sums_[w_times_m] += weight * mended;
    sums_[w_times_m_squared] += weight * mended * mended;
  }
  if (sums_[one] == 0 || !changes_the_decision()) return {};

  ++warnings_;
  std::ostringstream text;
  text.precision(3);
  text << "The mean reward is " << origin_ + sums_[r] / sums_[one] << " as recorded, ";
  if (sums_[w] > 0) {
    text << "and " << origin_ + sums_[w_times_m] / sums_[w] << " after the defences.";
  } else {
    text << "and the defences have refused those batches.";
  }
  text << " That can change which policy is best. If the rewards are real, set trust_rewards "
          "(--trust-rewards).";
  return text.str();
}

RPG_INLINE bool Stakes::changes_the_decision() const {
  // Luck that is common enough is believed within two batches of the default size. Until then only
  // a reversal is worth a warning, since even one step the wrong way can be costly.
  const bool is_lasting = sums_[one] >= 9000;
  if (sums_[w] == 0) return is_lasting;
  const auto mean = [&](Sum sum) { return sums_[sum] / sums_[one]; };
  const auto deviation = [](double first, double second) {
    return std::sqrt(std::max(0.0, second - first * first));
  };
  const double used = sums_[w_times_m] / sums_[w];
  const double margin = 2 * deviation(mean(r), mean(r_squared)) / std::sqrt(sums_[one]);

  // The mean reward, or the order of the steps, may be reversed by over two standard errors.
  const bool reverses_mean =
      (origin_ + mean(r)) * (origin_ + used) < 0 && std::abs(mean(r) - used) > margin;
  const bool reverses_order =
      mean(r_times_p) - mean(r) * mean(p) < -margin * deviation(mean(p), mean(p_squared));
  // What the guard bounded may follow the actions. A tenth of the rewards' deviation is as much as
  // one policy commonly gains over another.
  const double scale = deviation(used, sums_[w_times_m_squared] / sums_[w]);
  const bool guard_shifts = sums_[w] < sums_[one] && std::abs(mean(m) - used) > 0.1 * scale;
  // Repair rules out only a strong dependence. A weak one matters if the amount is large enough.
  const bool repair_shifts = std::abs(mean(r) - mean(m)) > std::max(0.5 * scale, margin);
  return reverses_mean || reverses_order || (is_lasting && (guard_shifts || repair_shifts));
}

RPG_INLINE void Stakes::serialize(Archive& archive) {
  archive("sums", sums_);
  archive("origin", origin_);
  archive.count("warnings", warnings_, 1);
}

}  // namespace rpg::detail
