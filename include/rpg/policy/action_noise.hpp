#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <rpg/core/rng.hpp>
#include <rpg/core/types.hpp>
#include <vector>

namespace rpg::detail {

/// The chance from which a policy draws one action. It is a view: the arguments must outlive it.
///
/// With a correlation ρ, each part of the action has the noise εₜ = ρ εₜ₋₁ + √(1 − ρ²) ξₜ, where ξ
/// is a fresh standard normal. That is the Ornstein–Uhlenbeck process. Each εₜ is still standard
/// normal, but it keeps its sign for about 1 / (1 − ρ) steps.
class ActionNoise {
 public:
  ActionNoise(Rng& rng)
      : rng_{rng} {}  // NOLINT(google-explicit-constructor): an Rng is white noise

  /// `last` holds εₜ₋₁, and is empty in an episode's first step.
  ActionNoise(Rng& rng, double correlation, std::vector<double>& last)
      : rng_{rng}, correlation_{correlation}, last_{&last} {}

  /// Ask for the parts in order, and once for each.
  double normal(Index part) const {
    const double fresh = rng_.normal();
    if (correlation_ == 0) return fresh;
    if (part == std::ssize(*last_)) return last_->emplace_back(fresh);
    double& noise = (*last_)[part];
    return noise = correlation_ * noise + std::sqrt(1 - correlation_ * correlation_) * fresh;
  }

  /// Uniform in [0, 1). It is Φ(εₜ), so a discrete choice tends to last too.
  double uniform(Index part) const {
    if (correlation_ == 0) return rng_.uniform();
    return std::min(std::erfc(-normal(part) / std::numbers::sqrt2) / 2, 1 - 0x1p-53);
  }

 private:
  Rng& rng_;
  double correlation_ = 0;
  std::vector<double>* last_ = nullptr;
};

}  // namespace rpg::detail
