#pragma once

#include <algorithm>
#include <rpg/core/errors.hpp>
#include <rpg/filter/verdict.hpp>

namespace rpg {

RPG_INLINE Verdict::Verdict(const Batch& batch)
    : batch_{batch},
      weights_{Vector::Ones(batch.steps())},
      observation_factors_{weights_},
      reasons_(batch.size()) {}

RPG_INLINE void Verdict::scale_step(Index step, double factor, std::string_view reason) {
  const Index episode = batch_.episode_of(step);
  scale(weights_.segment(step, 1), episode, factor, reason);
}

RPG_INLINE void Verdict::scale_episode(Index episode, double factor, std::string_view reason) {
  scale(steps_of(episode, weights_), episode, factor, reason);
}

RPG_INLINE void Verdict::scale_observations(Index episode, double factor, std::string_view reason) {
  scale(steps_of(episode, observation_factors_), episode, factor, reason);
}

RPG_INLINE Vector Verdict::observation_weights() const {
  return weights_.cwiseProduct(observation_factors_);
}

RPG_INLINE std::vector<Cut> Verdict::cuts() const {
  std::vector<Cut> cuts;
  for (Index e = 0; e < batch_.size(); ++e) {
    if (reasons_[e].empty()) continue;
    const auto own = weights_.segment(batch_.first_step(e), batch_[e].steps());
    cuts.push_back({e, own.cast<double>().mean(), reasons_[e]});
  }
  return cuts;
}

RPG_INLINE Eigen::Ref<Vector> Verdict::steps_of(Index episode, Vector& all) const {
  detail::require_index("episode", episode, batch_.size());
  return all.segment(batch_.first_step(episode), batch_[episode].steps());
}

RPG_INLINE void Verdict::scale(Eigen::Ref<Vector> weights, Index episode, double factor,
                               std::string_view reason) {
  detail::require_in("a filter's factor", factor, detail::unit);
  if (factor == 1) return;
  weights *= static_cast<float>(factor);
  auto& given = reasons_[episode];
  if (std::find(given.begin(), given.end(), reason) == given.end()) given.emplace_back(reason);
}

}  // namespace rpg
