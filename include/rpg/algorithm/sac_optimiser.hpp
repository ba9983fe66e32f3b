#pragma once

#include <array>
#include <cmath>
#include <functional>
#include <rpg/algorithm/sac_losses.hpp>
#include <rpg/algorithm/sac_options.hpp>
#include <rpg/core/archive.hpp>
#include <rpg/core/rng.hpp>
#include <rpg/core/thread_pool.hpp>
#include <rpg/math/adam.hpp>
#include <rpg/math/location_scale.hpp>
#include <rpg/policy/mlp.hpp>
#include <rpg/replay/sampler.hpp>
#include <vector>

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

  /// min(Q₁, Q₂) for each column, in the units of the networks.
  Vector values(const Matrix& inputs) const;

  /// Takes gradient steps on the policy's parameters and its own. Returns false if it had to stop
  /// at a gradient that was not finite, which then changes nothing. `believed_miss`, in the units
  /// of the rewards, widens the limit on the critics' errors.
  bool learn(const ReplaySampler& sampler, double believed_miss, Index updates, Vector& policy,
             ThreadPool& pool, const std::function<bool()>& go_on);

  /// Folds a map of the observations into the critics' first layers.
  void absorb(const InputMap& map);

  void serialize(Archive& archive);

 private:
  /// A minibatch is split into parts of at most this size, whatever the number of threads.
  static constexpr Index part_size = 128;

  struct Part {
    SacLosses losses;
    Rng rng{0};
    Transitions steps{};
    TwinCritics critic_gradients{};
    Vector actor_gradient{};
    double sum = 0;  ///< What the latest of its losses returned.
  };

  void adopt(LocationScale units);
  bool step_critics(const ReplaySampler& sampler, const Vector& policy, std::vector<Part>& parts,
                    ThreadPool& pool);
  bool step_actor(Vector& policy, std::vector<Part>& parts, ThreadPool& pool);
  double mean_of(const std::vector<Part>& parts) const;

  SacOptions options_;
  Index action_size_;
  Mlp actor_;
  Mlp critic_;
  TwinCritics critics_;
  TwinCritics target_critics_;
  std::array<Adam, 2> critic_adams_;
  Adam actor_adam_;
  Vector log_temperature_;
  Adam temperature_adam_;
  LocationScale reward_units_{0, 1};
  double mean_squared_error_ = 1;  // The mean square of the recent errors, after clamping.
  double believed_error_ = 0;      // The latest `believed_miss`, in the units of the networks.
  Index updates_ = 0;
};

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/algorithm/sac_optimiser.ipp>
#endif
