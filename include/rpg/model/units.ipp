#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/core/errors.hpp>
#include <rpg/math/location_scale.hpp>
#include <rpg/model/units.hpp>
#include <vector>

namespace rpg::detail {

/// The middle and the width of the central 80% of the distinct finite values. The width is scaled
/// to the standard deviation of normal values.
inline LocationScale spread_of_distinct(std::vector<double> values) {
  constexpr double normal_width = 2.5631;
  std::erase_if(values, [](double value) { return !std::isfinite(value); });
  if (values.empty()) return {};
  std::sort(values.begin(), values.end());
  values.erase(std::unique(values.begin(), values.end()), values.end());
  const std::size_t tail = values.size() / 10;
  const double low = values[tail];
  const double high = values[values.size() - 1 - tail];
  return {(low + high) / 2, (high - low) / normal_width};
}

RPG_INLINE Units::Units(Index channels, Index action_features)
    : centre{Eigen::VectorXd::Zero(channels + action_features)},
      spread{centre},
      change{Eigen::VectorXd::Ones(channels)} {}

RPG_INLINE Units Units::of(const Experience& experience, Index channels, Index action_features) {
  constexpr double least_change = 0.01;
  const std::vector<Index> moments = experience.spread_sample(2048);
  const auto measure = [&](const auto& value_at) {
    std::vector<double> values(moments.size());
    std::transform(moments.begin(), moments.end(), values.begin(), value_at);
    return spread_of_distinct(std::move(values));
  };

  Units units{channels, action_features};
  for (Index j = 0; j < channels + action_features; ++j) {
    const auto [centre, spread] = measure([&](Index moment) {
      return j < channels ? experience.readings(moment)[j] : experience.frame(moment)[j];
    });
    units.centre[j] = centre;
    units.spread[j] = spread;
    if (j >= channels || spread == 0) continue;
    const auto [trend, scatter] = measure([&](Index moment) {
      return double{experience.readings(moment + 1)[j]} - experience.readings(moment)[j];
    });
    units.change[j] = std::clamp(std::hypot(trend, scatter) / spread, least_change, 2.0);
  }
  return units;
}

RPG_INLINE void Units::serialize(Archive& archive) {
  archive("centre", centre);
  archive("spread", spread);
  archive("change", change);
  for (const double value : centre) require_in("a centre", value, finite);
  for (const double value : spread) require_in("a spread", value, non_negative);
  for (const double value : change) require_in("a usual change", value, positive);
}

}  // namespace rpg::detail
