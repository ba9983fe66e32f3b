#pragma once

#include <cmath>
#include <functional>
#include <rpg/algorithm/sac_options.hpp>
#include <rpg/algorithm/twin_critic_fit.hpp>
#include <rpg/core/archive.hpp>
#include <rpg/core/thread_pool.hpp>
#include <rpg/math/adam.hpp>
#include <rpg/math/location_scale.hpp>
#include <rpg/policy/mlp.hpp>
#include <rpg/replay/sampler.hpp>

namespace rpg::detail {

/// SAC's critics and temperature, and the gradient steps of those and of the policy.
class SacOptimiser {
 public:
  SacOptimiser(const Mlp& actor, Index action_size, const SacOptions& options);

  /// α, beside rewards whose scale is 1.
  float temperature() const { return std::exp(log_temperature_[0]); }
  LocationScale reward_units() const { return reward_units_; }
  /// The gradient steps of the critics so far.
  Index updates() const { return updates_; }

  /// Means over the latest minibatch of the policy, in the units of the networks.
  struct Means {
    double log_density = not_a_number;
    double value = not_a_number;
  };
  Means means() const { return means_; }
  double mean_squared_error() const { return critics_.mean_squared_error(); }

  /// min(Q₁, Q₂) for each column, in the units of the networks.
  Vector values(const Matrix& inputs) const { return critics_.values(inputs); }

  /// Takes gradient steps on the policy's parameters and its own. Returns false if it had to stop
  /// at a gradient that was not finite, which then changes nothing. `believed_miss`, in the units
  /// of the rewards, widens the limit on the critics' errors.
  bool learn(const ReplaySampler& sampler, double believed_miss, Index updates, Vector& policy,
             ThreadPool& pool, const std::function<bool()>& go_on);

  /// The same for the critics alone, which then value the policy as it is. The temperature is first
  /// turned down, if it is learnt, so that the policy's noise will grow only by degrees.
  bool learn_values(const ReplaySampler& sampler, double believed_miss, Index updates,
                    const Vector& policy, ThreadPool& pool, const std::function<bool()>& go_on);

  /// Folds a map of the observations into the critics' first layers.
  void absorb(const InputMap& map) { critics_.absorb(map); }

  void serialize(Archive& archive);

 private:
  void adopt(LocationScale units);
  bool step_critics(const ReplaySampler& sampler, double believed_miss, const Vector& policy,
                    Minibatch& minibatch, ThreadPool& pool);
  bool step_actor(Vector& policy, Minibatch& minibatch, ThreadPool& pool);

  SacOptions options_;
  Index action_size_;
  Mlp actor_;
  TwinCriticFit critics_;
  Adam actor_adam_;
  Vector log_temperature_;
  Adam temperature_adam_;
  LocationScale reward_units_{0, 1};
  Index updates_ = 0;
  Means means_;
};

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/algorithm/sac_optimiser.ipp>
#endif
