#pragma once

#include <algorithm>
#include <rpg/core/limits.hpp>
#include <rpg/filter/guard_history.hpp>
#include <rpg/filter/guard_rules.hpp>
#include <string>

namespace rpg::detail {

RPG_INLINE Envelope Envelope::of(const Profile& median) {
  return {rules::reward_band(median.reward), median.reward.width[0], median.observation,
          median.motion};
}

RPG_INLINE RewardRange Envelope::band_for(const std::vector<Profile>& episodes) const {
  if (episodes.size() < 3) return band;
  const Profile median = median_profile(episodes);
  const double mean = median.reward.centre[0];
  const double deviation = median.reward.width[0];
  const bool is_growth = band.contains(mean - deviation) && band.contains(mean + deviation);
  return is_growth ? band_with(median) : band;
}

RPG_INLINE RewardRange Envelope::band_with(const Profile& median) const {
  const RewardRange own = rules::reward_band(median.reward);
  return {std::min(band.low, own.low), std::max(band.high, own.high)};
}

RPG_INLINE void Envelope::widen(const std::vector<Profile>& episodes, const Profile& median) {
  band = band_with(median);
  reward_deviation = std::max(reward_deviation, median.reward.width[0]);
  motion = median.motion;
  for (Index j = 0; j < motion.size(); ++j) {
    observation.width[j] =
        std::max(observation.width[j], median_distance(episodes, j, observation.centre[j]));
  }
}

RPG_INLINE void Envelope::serialize(Archive& archive, Index size) {
  archive("least_reward", band.low);
  archive("most_reward", band.high);
  archive("reward_deviation", reward_deviation);
  observation.serialize(archive, size);
  motion.resize(size);
  archive("motion", motion);
}

RPG_INLINE void Regime::serialize(Archive& archive, Index size) {
  usual.serialize(archive, size);
  archive("plausible_misses", plausible_misses);
  archive("all_misses", all_misses);
  archive("length", length);
  last_sizes.resize(1 + size);
  last_opening.resize(1 + size);
  archive("last_sizes", last_sizes);
  archive("last_opening", last_opening);
}

RPG_INLINE Eigen::ArrayX<bool> Regime::fallen_signals(const Profile& now) const {
  const Eigen::ArrayXd sizes = now.sizes();
  Eigen::ArrayX<bool> fallen(sizes.size());
  for (Index i = 0; i < sizes.size(); ++i) {
    fallen[i] = sizes[i] > 0 && rules::jump * sizes[i] < last_sizes[i] &&
                rules::jump * now.opening[i] < last_opening[i];
  }
  return fallen;
}

RPG_INLINE void GuardHistory::serialize(Archive& archive) {
  Index size = observation_size();
  if (archive.restoring()) *this = {};
  if (archive.restoring() && archive.has("batches")) return restore_profiles(archive);

  archive.count("observation_size", size, static_cast<Index>(limits::space.high));
  if (size == 0) return;
  const auto serialize_regime = [&](const char* name, std::optional<Regime>& kept) {
    if (archive.restoring()) kept.emplace();
    Archive section = archive.section(name);
    kept->serialize(section, size);
  };
  serialize_regime("regime", regime);
  if (archive.restoring() ? archive.has("before_change") : before_change.has_value())
    serialize_regime("before_change", before_change);
  archive.count("accepted", accepted);
  archive.count("refused", refused);
}

/// Reads the state of versions up to 1.1, which kept the median profiles of the last nine batches.
/// Those have no motion, so a channel's width stands in for it for one batch.
RPG_INLINE void GuardHistory::restore_profiles(Archive& archive) {
  constexpr Index most_batches = 9;
  constexpr Index probation = 20;
  Index batches = 0;
  Index size = 0;
  Index probation_left = 0;
  archive.count("batches", batches, most_batches);
  archive.count("observation_size", size, static_cast<Index>(limits::space.high));
  archive.count("doubted", refused);
  archive.count("probation", probation_left, probation);
  const auto read = [&](const std::string& name) {
    Profile profile;
    Archive reward = archive.section(name + ".reward");
    Archive observation = archive.section(name + ".observation");
    profile.reward.serialize(reward, 1);
    profile.observation.serialize(observation, size);
    profile.motion = profile.observation.width;
    return profile;
  };
  const auto take_in = [](const Profile& profile, std::optional<Regime>& target) {
    if (!target) target = Regime{Envelope::of(profile)};
    target->usual.widen({profile}, profile);
    target->last_sizes = target->last_opening = profile.sizes();
  };

  for (Index i = 0; i < batches; ++i) take_in(read("history." + std::to_string(i)), regime);
  if (regime && archive.has("other_world")) take_in(read("other_world"), before_change);
  accepted = std::max(batches, probation - probation_left);
  for (const char* name : {"history", "other_world", "openings"}) archive.pass_over(name);
}

}  // namespace rpg::detail
