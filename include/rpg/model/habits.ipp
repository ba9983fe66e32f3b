#pragma once

#include <cmath>
#include <rpg/core/errors.hpp>
#include <rpg/model/habits.hpp>
#include <vector>

namespace rpg::detail {

RPG_INLINE Habits::Habits(Index channels)
    : zeros{Eigen::VectorXd::Ones(channels)},
      repeats{zeros},
      rests{zeros},
      low_stop{Vector::Constant(channels, static_cast<float>(not_a_number))},
      high_stop{low_stop} {}

RPG_INLINE Habits Habits::of(const Experience& experience, Index channels) {
  const std::vector<Index> moments = experience.spread_sample(8192);
  const auto for_each_reading = [&](const auto& visit) {
    for (const Index moment : moments) {
      const auto before = experience.readings(moment);
      const auto after = experience.readings(moment + 1);
      for (Index j = 0; j < channels; ++j) visit(j, after[j], after[j] == before[j]);
    }
  };

  Habits habits{channels};
  if (moments.empty()) return habits;
  for_each_reading([&](Index j, float value, bool repeats) {
    if (!repeats) return;
    habits.low_stop[j] = std::fmin(habits.low_stop[j], value);
    habits.high_stop[j] = std::fmax(habits.high_stop[j], value);
  });
  habits.zeros.setZero();
  habits.repeats.setZero();
  habits.rests.setZero();
  const double share = 1 / static_cast<double>(moments.size());
  for_each_reading([&](Index j, float value, bool repeats) {
    if (value == 0) habits.zeros[j] += share;
    const bool rests = value == 0 || value == habits.low_stop[j] || value == habits.high_stop[j];
    if (repeats) (rests ? habits.rests : habits.repeats)[j] += share;
  });
  return habits;
}

RPG_INLINE double Habits::share_of_repeats(Index j, double value) const {
  const auto rounded = static_cast<float>(value);
  return rounded == low_stop[j] || rounded == high_stop[j] ? rests[j] : repeats[j];
}

RPG_INLINE void Habits::serialize(Archive& archive) {
  archive("zeros", zeros);
  archive("repeats", repeats);
  archive("rests", rests);
  archive("low_stop", low_stop);
  archive("high_stop", high_stop);
}

}  // namespace rpg::detail
