#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/core/rng.hpp>
#include <rpg/offline/improvement.hpp>

namespace rpg::detail {

RPG_INLINE Improvement::Improvement(const Mlp& actor, const Clone& clone,
                                    const ReplaySampler& sampler, double believed_miss,
                                    const OfflineOptions& options)
    : actor_{actor},
      clone_{clone},
      sampler_{sampler},
      believed_miss_{believed_miss},
      options_{options},
      critics_{readings() + actions(), options.critic, options.seed, true},
      minibatch_{options.minibatch, actor, critics_.network()},
      works_(minibatch_.parts.size()),
      policy_{clone.policy()},
      mean_policy_{policy_},
      adam_{policy_.size(), options.learning_rate} {}

RPG_INLINE bool Improvement::step(ThreadPool& pool) {
  minibatch_.reseed(stream(options_.seed, Stream::replay, updates_));
  if (!critics_.step(sampler_, believed_miss_, minibatch_, pool,
                     [&](Index p) { return targets(p); }))
    return false;
  return ++updates_ % 2 != 0 || step_actor(pool);
}

/// y = r + γ min Q̄(s′, a′). TD3's noise in a′ keeps the policy off any narrow peak of the critics.
RPG_INLINE Vector Improvement::targets(Index p) {
  constexpr float smoothing = 0.5F;  // in the clone's deviations
  Minibatch::Part& part = minibatch_.parts[p];
  Matrix& inputs = part.steps.next_inputs;
  const Matrix medians =
      median_actions(actor_, policy_, inputs.topRows(readings()), works_[p].actor_pass);
  const Matrix deviations = clone_.deviations(inputs.topRows(readings()), works_[p].clone_pass);
  for (Index t = 0; t < inputs.cols(); ++t) {
    for (Index i = 0; i < actions(); ++i) {
      const float noise = smoothing * deviations(i, t) * static_cast<float>(part.rng.normal());
      inputs(readings() + i, t) = std::clamp(medians(i, t) + noise, -1.0F, 1.0F);
    }
  }
  const Vector values = part.losses.values(critics_.targets(), inputs);
  return part.steps.rewards +
         static_cast<float>(options_.discount) * part.steps.continues.cwiseProduct(values);
}

RPG_INLINE void Improvement::find_gains(Index p) {
  Minibatch::Part& part = minibatch_.parts[p];
  Work& work = works_[p];
  Matrix inputs = part.steps.inputs;
  work.actions = median_actions(actor_, policy_, inputs.topRows(readings()), work.actor_pass);
  inputs.bottomRows(actions()) = work.actions;
  // However widely the log varies, a slope says little of an action that is far away.
  constexpr float widest = 0.15F;
  work.radii = static_cast<float>(options_.reach) *
               clone_.deviations(inputs.topRows(readings()), work.clone_pass);
  work.radii = work.radii.cwiseMin(widest);
  work.gains = work.radii.cwiseProduct(part.losses.slopes(critics_.parameters(), inputs));
  part.sum = work.gains.squaredNorm() / static_cast<double>(actions());
}

RPG_INLINE bool Improvement::step_actor(ThreadPool& pool) {
  const Index parts = std::ssize(works_);
  pool.run(parts, [&](Index p, Index /*worker*/) { find_gains(p); });
  const double steps = static_cast<double>(updates_) / 2;
  mean_square_ = std::lerp(mean_square_, minibatch_.mean(), std::max(0.01, 1 / steps));
  const auto unit = static_cast<float>(std::sqrt(mean_square_) + 1e-30);
  pool.run(parts, [&](Index p, Index /*worker*/) {
    constexpr float farthest = 5;
    Minibatch::Part& part = minibatch_.parts[p];
    const Matrix moves =
        works_[p].radii.array() * (works_[p].gains.array() / unit).max(-farthest).min(farthest);
    const Matrix goals = part.steps.inputs.bottomRows(actions()) + moves;
    gradient_toward(goals, works_[p].actions, actor_, policy_,
                    part.steps.inputs.topRows(readings()), works_[p].actor_pass,
                    part.actor_gradient);
  });
  const Vector& gradient = minibatch_.sum_actor_gradients();
  if (!std::isfinite(gradient.sum())) return false;
  adam_.descend(policy_, gradient);
  // The mean is over about the last twentieth of the steps.
  mean_policy_ += static_cast<float>(20 / (20 + steps)) * (policy_ - mean_policy_);
  return true;
}

}  // namespace rpg::detail
