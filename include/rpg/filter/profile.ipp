#pragma once

#include <array>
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

RPG_INLINE Profile Profile::of(const Episode& episode) {
  const Eigen::ArrayXXd readings = episode.observations.cast<double>();
  const auto change = [&](Index j, Index t) {
    return std::abs(readings(j, t + 1) - readings(j, t));
  };
  Profile profile{Spread::of(episode.rewards.transpose()), Spread::of(readings),
                  Eigen::ArrayXd(readings.rows()), Eigen::ArrayXd(1 + readings.rows())};
  profile.opening[0] = std::abs(episode.rewards[0]);

  std::array<double, 15> sample{};  // So many evenly spaced steps give a median's order of size.
  const Index count = std::min(std::ssize(sample), episode.steps());
  for (Index j = 0; j < readings.rows(); ++j) {
    for (Index i = 0; i < count; ++i) sample[i] = change(j, i * episode.steps() / count);
    std::nth_element(sample.begin(), sample.begin() + (count - 1) / 2, sample.begin() + count);
    profile.motion[j] = sample[(count - 1) / 2];
    profile.opening[1 + j] = change(j, std::min<Index>(1, episode.steps() - 1));
  }
  return profile;
}

RPG_INLINE Eigen::ArrayXd Profile::sizes() const {
  Eigen::ArrayXd all(1 + motion.size());
  all[0] = reward.distance(0, 0);
  std::copy(motion.begin(), motion.end(), all.begin() + 1);
  return all;
}

RPG_INLINE double median_distance(const std::vector<Profile>& profiles, Index j, double point) {
  std::vector<double> distances;
  for (const Profile& profile : profiles) {
    if (const double own = profile.observation.distance(j, point); own > 0)
      distances.push_back(own);
  }
  return distances.empty() ? 0 : median_of(distances, std::identity{});
}

RPG_INLINE Profile median_profile(const std::vector<Profile>& profiles) {
  Profile result = profiles.front();
  const double mean = median_of(profiles, [](const Profile& p) { return p.reward.centre[0]; });
  result.reward.centre[0] = mean;
  result.reward.width[0] =
      median_of(profiles, [&](const Profile& p) { return p.reward.distance(0, mean); });
  for (Index j = 0; j < result.motion.size(); ++j) {
    const double centre =
        median_of(profiles, [&](const Profile& p) { return p.observation.centre[j]; });
    result.observation.centre[j] = centre;
    result.observation.width[j] = median_distance(profiles, j, centre);
    result.motion[j] = median_of(profiles, [&](const Profile& p) { return p.motion[j]; });
  }
  for (Index i = 0; i < result.opening.size(); ++i)
    result.opening[i] = median_of(profiles, [&](const Profile& p) { return p.opening[i]; });
  return result;
}

}  // namespace rpg::detail
