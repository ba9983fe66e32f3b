#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <rpg/observer/explanation.hpp>
#include <utility>

namespace rpg::detail {

RPG_INLINE Explanation::Explanation(const Hypothesis& parent, const Forecast& forecast,
                                    const GroupReadings& readings, std::size_t kind,
                                    Innovation innovation)
    : parent_{parent},
      forecast_{forecast},
      readings_{readings},
      kind_{kind},
      innovation_{std::move(innovation)},
      states_{readings.states},
      log_weight_{parent.log_weight + forecast.log_prior + std::log(parent.probability_of(kind))} {
  for (Index j = 0; j < forecast.group.size; ++j) {
    if (!innovation_.uses(j)) continue;
    if (step_kinds[kind].noise > 0) states_[j] = SensorState::noisy;
    if (forecast.offset[j] != 0) states_[j] = SensorState::offset;
  }
  Index left_out = 0;
  while (leave_out_worst()) ++left_out;
  log_weight_ += innovation_.log_density();
  const auto count = static_cast<double>(innovation_.count());
  is_ordinary_ = left_out == 0 && innovation_.distance() < count + 3 * std::sqrt(2 * count);
}

/// Each has the density that training showed, and a prior for what it did not. That of a jump is
/// normal, one spread wide. That of an outlier is Cauchy, three spreads wide, and grows while
/// outliers are common.
RPG_INLINE Explanation::Densities Explanation::tail_densities(Index j, double residual) const {
  constexpr double prior_rate = 1e-3;
  constexpr double most_fault_rate = 0.05;
  constexpr double width = 3;
  const PlantModel& model = forecast_.model;
  const Index channel = forecast_.group.first + j;
  const double fault_rate = std::min(prior_rate + parent_.fault_rate, most_fault_rate);
  const double cauchy = width / (std::numbers::pi * (width * width + residual * residual));
  return {model.jump_density(channel, residual) +
              prior_rate * std::exp(log_normal_density(residual, 1)),
          model.spike_density(channel, residual) + fault_rate * cauchy};
}

/// Leaves out the reading that lies furthest from what the others predict, if a jump or an outlier
/// is likelier than a normal error of that size.
RPG_INLINE bool Explanation::leave_out_worst() {
  Index worst = -1;
  double largest = 9;  // Within three deviations a normal error is always likelier.
  for (Index j = 0; j < forecast_.group.size; ++j) {
    if (!innovation_.uses(j)) continue;
    const double square = std::pow(innovation_.residual(j), 2) / innovation_.variance(j);
    if (square > largest) worst = j, largest = square;
  }
  if (worst < 0) return false;
  const double residual = innovation_.residual(worst);
  const auto [jump, outlier] = tail_densities(worst, residual);
  const double log_tail = std::log(jump + outlier);
  if (log_tail <= log_normal_density(residual, innovation_.variance(worst))) return false;

  innovation_.toggle(worst);
  log_weight_ += log_tail;
  if (forecast_.offset[worst] == 0)
    states_[worst] = jump >= outlier ? SensorState::sound : SensorState::outlier;
  if (states_[worst] == SensorState::sound && std::abs(residual) > largest_jump_.size)
    largest_jump_ = {worst, std::abs(residual), std::log(outlier / jump)};
  return true;
}

RPG_INLINE bool Explanation::doubt_largest_jump() {
  if (largest_jump_.channel < 0) return false;
  states_[largest_jump_.channel] = SensorState::outlier;
  log_weight_ += largest_jump_.log_odds;
  return true;
}

RPG_INLINE Hypothesis Explanation::posterior() const {
  constexpr double memory = 50;  // steps
  const Index size = forecast_.group.size;
  Hypothesis child{.mean = forecast_.mean,
                   .covariance = GroupMatrix::Zero(size, size),
                   .offset = GroupVector::Zero(size),
                   .states = states_,
                   .log_weight = log_weight_,
                   .fault_rate = (1 - 1 / memory) * parent_.fault_rate};
  condition(child);
  for (Index j = 0; j < size; ++j) {
    if (states_[j] == SensorState::sound) {
      child.mean[j] = readings_.values[j];
    } else if (!readings_.has(j)) {
      child.offset[j] = forecast_.offset[j];
    } else if (states_[j] != SensorState::noisy) {
      child.offset[j] = readings_.values[j] - child.mean[j];
    }
    if (states_[j] == SensorState::outlier)
      child.fault_rate += 1 / (memory * static_cast<double>(size));
  }
  for (std::size_t r = 0; r < step_kinds.size(); ++r)
    child.kind_shares[r] = std::lerp(parent_.kind_shares[r], r == kind_ ? 1 : 0, 1 / memory);
  return child;
}

/// x̂ = μ + Cᵀ S⁻¹ e and P = Σ − Cᵀ S⁻¹ C, with C = Cov(y′, x′), for the sensors that are not sound.
RPG_INLINE void Explanation::condition(Hypothesis& child) const {
  const Index size = forecast_.group.size;
  const Channels hidden =
      channels_where(size, [&](Index j) { return states_[j] != SensorState::sound; });
  if (hidden.size() == 0) return;
  const GroupMatrix noise = forecast_.process_noise(step_kinds[kind_]);
  const GroupMatrix cross = forecast_.readings_by_states + noise;
  const GroupVector weighted = innovation_.weighted_errors();
  for (const int j : hidden) {
    // The network knows nothing of states beyond its inputs' clip, so no estimate runs off there.
    const double bound = std::max(PlantModel::input_clip, std::abs(parent_.mean[j]));
    child.mean[j] = std::clamp(child.mean[j] + cross.col(j).dot(weighted), -bound, bound);
    const GroupVector gain = innovation_.solve(cross.col(j));
    for (const int i : hidden) {
      if (i > j) break;
      child.covariance(i, j) = child.covariance(j, i) =
          forecast_.states(i, j) + noise(i, j) - gain.dot(cross.col(i));
    }
  }
  // No channel is less certain than if nothing were known of it.
  for (const int j : hidden) {
    const double variance = child.covariance(j, j);
    if (variance <= 1) continue;
    child.covariance.row(j) /= std::sqrt(variance);
    child.covariance.col(j) /= std::sqrt(variance);
  }
}

}  // namespace rpg::detail
