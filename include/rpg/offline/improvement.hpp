#pragma once

#include <rpg/algorithm/twin_critic_fit.hpp>
#include <rpg/core/thread_pool.hpp>
#include <rpg/math/adam.hpp>
#include <rpg/offline/clone.hpp>
#include <rpg/offline/options.hpp>
#include <rpg/policy/mlp.hpp>
#include <rpg/replay/sampler.hpp>
#include <vector>

namespace rpg::detail {

/// Improves on a clone by TD3+BC (Fujimoto and Gu, 2021), with the normalised critics of ReBRAC
/// (Tarasov et al., 2023). Those weigh the value against the distance from the logged action a by a
/// constant for each task. Here the weight follows from the log. The policy is regressed on
///
///     a + ρ clamp(ρ g / rms(ρ g), −5, 5),  with ρ = min(reach × σ, 0.15).
///
/// Actions lie in [−1, 1], g is the lesser critic's slope at the policy's action, and σ is the
/// clone's deviation. That is a natural gradient step from the logged controller, so an action that
/// never varied stays put. It is a view: the arguments must outlive it.
class Improvement {
 public:
  Improvement(const Mlp& actor, const Clone& clone, const ReplaySampler& sampler,
              double believed_miss, const OfflineOptions& options);

  /// One gradient step of the critics, and in every other call one of the policy. Returns false if
  /// a gradient was not finite.
  bool step(ThreadPool& pool);

  /// The running mean of the policy's parameters, which is steadier than the latest.
  const Vector& policy() const { return mean_policy_; }

 private:
  /// What one part of the minibatch needs beside SAC's buffers.
  struct Work {
    Mlp::Pass actor_pass;
    Mlp::Pass clone_pass;
    Matrix actions;
    Matrix radii;  ///< ρ
    Matrix gains;  ///< ρ g
  };

  Index readings() const { return actor_.layer(0).inputs; }
  Index actions() const { return clone_.usual_deviations().size(); }

  Vector targets(Index p);
  void find_gains(Index p);
  bool step_actor(ThreadPool& pool);

  const Mlp& actor_;
  const Clone& clone_;
  const ReplaySampler& sampler_;
  double believed_miss_;
  const OfflineOptions& options_;
  TwinCriticFit critics_;
  Minibatch minibatch_;
  std::vector<Work> works_;
  Vector policy_;
  Vector mean_policy_;
  Adam adam_;
  double mean_square_ = 0;  // of ρ g, in the recent minibatches
  Index updates_ = 0;
};

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/offline/improvement.ipp>
#endif
