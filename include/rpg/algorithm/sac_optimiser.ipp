#pragma once

#include <algorithm>
#include <rpg/algorithm/sac_optimiser.hpp>
#include <string>

namespace rpg::detail {

RPG_INLINE SacOptimiser::SacOptimiser(const Mlp& actor, Index action_size,
                                      const SacOptions& options)
    : options_{options},
      action_size_{action_size},
      actor_{actor},
      critic_{actor.layer(0).inputs + action_size, options.critic.hidden, 1,
              options.critic.activation},
      critics_{critic_.initial_parameters(stream(options.seed, Stream::critic_weights, 0)),
               critic_.initial_parameters(stream(options.seed, Stream::critic_weights, 1))},
      target_critics_{critics_},
      critic_adams_{Adam{critic_.size(), options.critic.learning_rate},
                    Adam{critic_.size(), options.critic.learning_rate}},
      actor_adam_{actor.size(), options.learning_rate},
      log_temperature_{Vector::Constant(1, static_cast<float>(std::log(options.temperature)))},
      temperature_adam_{1, options.learning_rate} {}

RPG_INLINE Vector SacOptimiser::values(const Matrix& inputs) const {
  Mlp::Pass pass;
  Vector result(inputs.cols());
  for (const std::size_t twin : {0, 1}) {
    const Matrix& own = critic_.forward(critics_[twin], inputs, pass);
    for (Index t = 0; t < own.cols(); ++t)
      result[t] = twin == 0 ? own(t) : std::min(result[t], own(t));
  }
  return result;
}

RPG_INLINE bool SacOptimiser::learn(const ReplaySampler& sampler, double believed_miss,
                                    Index updates, Vector& policy, ThreadPool& pool,
                                    const std::function<bool()>& go_on) {
  adopt(sampler.reward_units());
  believed_error_ = believed_miss / reward_units_.scale;
  std::vector<Part> parts((options_.minibatch - 1) / part_size + 1, {{actor_, critic_}});
  for (Index i = 0; i < updates && (!go_on || go_on()); ++i) {
    if (!step_critics(sampler, policy, parts, pool)) return false;
    if (++updates_ % options_.policy_delay == 0 && !step_actor(policy, parts, pool)) return false;
  }
  return true;
}

RPG_INLINE void SacOptimiser::absorb(const InputMap& map) {
  for (TwinCritics* twins : {&critics_, &target_critics_}) {
    for (Vector& critic : *twins) critic_.absorb(map, critic);
  }
}

RPG_INLINE void SacOptimiser::serialize(Archive& archive) {
  for (const std::size_t twin : {0, 1}) {
    Archive critic = archive.section("critics." + std::to_string(twin));
    Archive target = critic.section("target");
    critic_.serialize(critic, critics_[twin]);
    critic_.serialize(target, target_critics_[twin]);
    critic("adam", critic_adams_[twin]);
  }
  archive("adam", actor_adam_);
  archive("log_temperature", log_temperature_);
  archive("temperature_adam", temperature_adam_);
  archive("reward_location", reward_units_.location);
  archive("reward_scale", reward_units_.scale);
  archive("mean_squared_error", mean_squared_error_);
  archive.count("updates", updates_);
}

/// The units drift slowly, and the critics follow. But the mean reward c is put back at once when
/// it begins to matter. Every value then rises by c / (1 − γ), and falls again if it ceases to.
RPG_INLINE void SacOptimiser::adopt(LocationScale units) {
  if (updates_ > 0 && (units.location == 0) != (reward_units_.location == 0)) {
    const double rise =
        (reward_units_.location - units.location) / (1 - options_.discount) / units.scale;
    for (TwinCritics* twins : {&critics_, &target_critics_}) {
      for (Vector& critic : *twins) critic[critic.size() - 1] += static_cast<float>(rise);
    }
  }
  reward_units_ = units;
}

RPG_INLINE bool SacOptimiser::step_critics(const ReplaySampler& sampler, const Vector& policy,
                                           std::vector<Part>& parts, ThreadPool& pool) {
  constexpr double least_error = 0.1;  // so that the first sparse reward still has some pull
  const double usual_error = std::max(least_error, std::sqrt(mean_squared_error_));
  const auto limit = static_cast<float>(
      std::min<double>(options_.critic.max_error * usual_error + believed_error_, HUGE_VALF));
  Rng seeds = stream(options_.seed, Stream::replay, updates_);
  for (Part& part : parts) part.rng = Rng{seeds()};
  pool.run(std::ssize(parts), [&](Index p, Index /*worker*/) {
    Part& part = parts[p];
    sampler.draw(std::min(part_size, options_.minibatch - p * part_size), part.rng, part.steps);
    const Vector targets = part.losses.targets(part.steps, policy, target_critics_, temperature(),
                                               static_cast<float>(options_.discount), part.rng);
    part.sum = 0;
    for (const std::size_t twin : {0, 1}) {
      part.sum += part.losses.critic_gradient(part.steps, targets, critics_[twin], limit,
                                              part.critic_gradients[twin]);
    }
  });
  const double squared_error = mean_of(parts) / 2;
  if (!std::isfinite(squared_error)) return false;
  mean_squared_error_ += 0.01 * (squared_error - mean_squared_error_);

  pool.run(2, [&](Index twin, Index /*worker*/) {
    Vector& gradient = parts.front().critic_gradients[twin];
    for (std::size_t p = 1; p < parts.size(); ++p) gradient += parts[p].critic_gradients[twin];
    critic_adams_[twin].descend(critics_[twin], gradient);
    target_critics_[twin] +=
        static_cast<float>(options_.critic.target_rate) * (critics_[twin] - target_critics_[twin]);
  });
  return true;
}

/// It uses the observations that the critics have just learnt from.
RPG_INLINE bool SacOptimiser::step_actor(Vector& policy, std::vector<Part>& parts,
                                         ThreadPool& pool) {
  pool.run(std::ssize(parts), [&](Index p, Index /*worker*/) {
    Part& part = parts[p];
    part.sum = part.losses.actor_gradient(part.steps, policy, critics_, temperature(), part.rng,
                                          part.actor_gradient);
  });
  Vector& gradient = parts.front().actor_gradient;
  for (std::size_t p = 1; p < parts.size(); ++p) gradient += parts[p].actor_gradient;
  if (!std::isfinite(gradient.sum())) return false;
  actor_adam_.descend(policy, gradient);
  if (!options_.learn_temperature) return true;

  // log α falls while the entropy, −E log π, is above its target.
  const double excess =
      -mean_of(parts) - options_.target_entropy * static_cast<double>(action_size_);
  temperature_adam_.descend(log_temperature_, Vector::Constant(1, static_cast<float>(excess)));
  // Where no action is better than another, it would fall for good, and be slow to come back.
  constexpr float least = -21;
  log_temperature_[0] = std::max(least, log_temperature_[0]);
  return true;
}

RPG_INLINE double SacOptimiser::mean_of(const std::vector<Part>& parts) const {
  double sum = 0;
  for (const Part& part : parts) sum += part.sum;
  return sum / static_cast<double>(options_.minibatch);
}

}  // namespace rpg::detail
