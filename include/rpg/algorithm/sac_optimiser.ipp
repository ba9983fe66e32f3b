#pragma once

#include <algorithm>
#include <rpg/algorithm/sac_optimiser.hpp>

namespace rpg::detail {

RPG_INLINE SacOptimiser::SacOptimiser(const Mlp& actor, Index action_size,
                                      const SacOptions& options)
    : options_{options},
      action_size_{action_size},
      actor_{actor},
      critics_{actor.layer(0).inputs + action_size, options.critic, options.seed,
               options.normalise_critics},
      actor_adam_{actor.size(), options.learning_rate},
      log_temperature_{Vector::Constant(1, static_cast<float>(std::log(options.temperature)))},
      temperature_adam_{1, options.learning_rate} {}

RPG_INLINE bool SacOptimiser::learn(const ReplaySampler& sampler, double believed_miss,
                                    Index updates, Vector& policy, ThreadPool& pool,
                                    const std::function<bool()>& go_on) {
  means_ = {};
  adopt(sampler.reward_units());
  Minibatch minibatch{options_.minibatch, actor_, critics_.network(), options_.pessimism};
  for (Index i = 0; i < updates && (!go_on || go_on()); ++i) {
    if (!step_critics(sampler, believed_miss, policy, minibatch, pool)) return false;
    if (++updates_ % options_.policy_delay == 0 && !step_actor(policy, minibatch, pool))
      return false;
  }
  return true;
}

RPG_INLINE bool SacOptimiser::learn_values(const ReplaySampler& sampler, double believed_miss,
                                           Index updates, const Vector& policy, ThreadPool& pool,
                                           const std::function<bool()>& go_on) {
  constexpr float low_temperature = 0.01F;
  if (options_.learn_temperature)
    log_temperature_[0] = std::min(log_temperature_[0], std::log(low_temperature));
  adopt(sampler.reward_units());
  Minibatch minibatch{options_.minibatch, actor_, critics_.network(), options_.pessimism};
  for (Index i = 0; i < updates && (!go_on || go_on()); ++i, ++updates_) {
    if (!step_critics(sampler, believed_miss, policy, minibatch, pool)) return false;
  }
  return true;
}

RPG_INLINE void SacOptimiser::serialize(Archive& archive) {
  critics_.serialize(archive);
  archive("adam", actor_adam_);
  archive("log_temperature", log_temperature_);
  archive("temperature_adam", temperature_adam_);
  archive("reward_location", reward_units_.location);
  archive("reward_scale", reward_units_.scale);
  archive.count("updates", updates_);
}

/// The units drift slowly, and the critics follow. But the mean reward c is put back at once when
/// it begins to matter. Every value then rises by c / (1 − γ), and falls again if it ceases to.
RPG_INLINE void SacOptimiser::adopt(LocationScale units) {
  if (updates_ > 0 && (units.location == 0) != (reward_units_.location == 0)) {
    const double rise =
        (reward_units_.location - units.location) / (1 - options_.discount) / units.scale;
    critics_.raise(static_cast<float>(rise));
  }
  reward_units_ = units;
}

RPG_INLINE bool SacOptimiser::step_critics(const ReplaySampler& sampler, double believed_miss,
                                           const Vector& policy, Minibatch& minibatch,
                                           ThreadPool& pool) {
  minibatch.reseed(stream(options_.seed, Stream::replay, updates_));
  return critics_.step(sampler, believed_miss, minibatch, pool, [&](Index p) {
    Minibatch::Part& part = minibatch.parts[p];
    return part.losses.targets(part.steps, policy, critics_.targets(), temperature(),
                               static_cast<float>(options_.discount), part.rng);
  });
}

/// It uses the observations that the critics have just learnt from.
RPG_INLINE bool SacOptimiser::step_actor(Vector& policy, Minibatch& minibatch, ThreadPool& pool) {
  pool.run(std::ssize(minibatch.parts), [&](Index p, Index /*worker*/) {
    Minibatch::Part& part = minibatch.parts[p];
    part.sum = part.losses.actor_gradient(part.steps, policy, critics_.parameters(), temperature(),
                                          part.rng, part.actor_gradient);
  });
  const Vector& gradient = minibatch.sum_actor_gradients();
  if (!std::isfinite(gradient.sum())) return false;
  actor_adam_.descend(policy, gradient);
  means_ = {minibatch.mean(), 0};
  for (const Minibatch::Part& part : minibatch.parts)
    means_.value += part.losses.sum_of_values() / static_cast<double>(minibatch.size);
  if (!options_.learn_temperature) return true;

  // log α falls while the entropy, −E log π, is above its target.
  const double excess =
      -minibatch.mean() - options_.target_entropy * static_cast<double>(action_size_);
  temperature_adam_.descend(log_temperature_, Vector::Constant(1, static_cast<float>(excess)));
  // Where no action is better than another, it would fall for good, and be slow to come back.
  constexpr float least = -21;
  log_temperature_[0] = std::max(least, log_temperature_[0]);
  return true;
}

}  // namespace rpg::detail
