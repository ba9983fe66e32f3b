#pragma once

#include <rpg/core/batch.hpp>
#include <rpg/filter/profile.hpp>

namespace rpg::detail {

RPG_INLINE Spread Spread::of(const Eigen::ArrayXXd& signals) {
  Spread spread{signals.rowwise().mean(), Eigen::ArrayXd::Zero(signals.rows())};
  for (Index t = 0; t < signals.cols(); ++t)
    spread.width += (signals.col(t) - spread.centre).square();
  spread.width = (spread.width / static_cast<double>(signals.cols())).sqrt();
  return spread;
}

RPG_INLINE void Spread::serialize(Archive& archive, Index size) {
  centre.resize(size);
  width.resize(size);
  archive("centre", centre);
  archive("width", width);
}

RPG_INLINE void Profile::serialize(Archive& archive, Index observation_size) {
  Archive rewards = archive.section("reward");
  Archive observations = archive.section("observation");
  reward.serialize(rewards, 1);
  observation.serialize(observations, observation_size);
  archive("length", length);
  archive("value", value);
  archive("advantage", advantage);
  archive("gradient", gradient);
  archive("strangeness", z_score);
}

RPG_INLINE Profile median_profile(const std::vector<Profile>& profiles) {
  Profile result = profiles.front();
  for (Spread Profile::*part : {&Profile::reward, &Profile::observation}) {
    auto& [centre, width] = result.*part;
    for (Index j = 0; j < centre.size(); ++j) {
      const double point =
          median_of(profiles, [&](const Profile& p) { return (p.*part).centre[j]; });
      const auto distance = [&](const Profile& p) { return (p.*part).distance(j, point); };
      centre[j] = point;
      width[j] = part == &Profile::reward ? median_of(profiles, distance)
                                          : median_of_positive(profiles, distance);
    }
  }
  for (double Profile::*part : {&Profile::length, &Profile::value, &Profile::advantage,
                                &Profile::gradient, &Profile::z_score}) {
    result.*part = median_of(profiles, part);
  }
  return result;
}

}  // namespace rpg::detail
