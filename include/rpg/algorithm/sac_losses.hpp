#pragma once

#include <array>
#include <rpg/core/rng.hpp>
#include <rpg/core/types.hpp>
#include <rpg/policy/mlp.hpp>
#include <rpg/policy/squashed_gaussian.hpp>
#include <rpg/replay/sampler.hpp>
#include <vector>

namespace rpg::detail {

/// The parameters of two critics of one shape.
using TwinCritics = std::array<Vector, 2>;

/// The gradients of SAC's losses, each summed over some transitions. A thread needs its own. It is
/// a view: the arguments must outlive it.
///
/// Two critics give the value Q = (Q₁ + Q₂) / 2 − β |Q₁ − Q₂| / 2, where β is the pessimism
/// (Moskovitz et al., 2021). With β = 1 that is min(Q₁, Q₂).
class SacLosses {
 public:
  SacLosses(const Mlp& actor, const Mlp& critic, double pessimism = 1)
      : actor_{actor}, critic_{critic}, lesser_share_{static_cast<float>(1 + pessimism) / 2} {}

  /// y = r + γ (Q̄(s′, a′) − α log π(a′ | s′)), where a′ is drawn from the policy, Q̄ are the
  /// target critics, and γ is 0 after a termination.
  Vector targets(Transitions& steps, const Vector& policy, const TwinCritics& target_critics,
                 float temperature, float discount, Rng& rng);

  /// Sets the gradient of Huber's loss on Q(s, a) − y, whose slope is that error clamped to ±limit.
  /// Returns the sum of the squared slopes.
  double critic_gradient(const Transitions& steps, const Vector& targets, const Vector& critic,
                         float limit, Vector& gradient);

  /// Sets the gradient of α log π(a | s) − Q(s, a), through a = tanh(μ + σ ε). It puts those
  /// actions in place of the stored ones, and returns the sum of their log π.
  double actor_gradient(Transitions& steps, const Vector& policy, const TwinCritics& critics,
                        float temperature, Rng& rng, Vector& gradient);

  /// Q for each column.
  Vector values(const TwinCritics& critics, const Matrix& inputs);

  /// The derivatives of that by each column's action.
  Matrix slopes(const TwinCritics& critics, const Matrix& inputs);

  /// Σ Q over the actions that `actor_gradient` has just drawn.
  double sum_of_values() const;

 private:
  Index readings() const { return actor_.layer(0).inputs; }
  Index actions() const { return critic_.layer(0).inputs - readings(); }
  MatrixView observations_in(const Matrix& inputs) const { return inputs.topRows(readings()); }

  Vector draw_actions(const Vector& policy, Matrix& inputs, Rng& rng);
  Vector combined_values() const;
  void add_slopes(const Vector& critic, const Matrix& shares, Mlp::Pass& whole, Matrix& sum) const;
  void add_every_slope(const Vector& critic, Mlp::Pass& pass, Matrix& sum) const;

  const Mlp& actor_;
  const Mlp& critic_;
  float lesser_share_;  // The weight of the lesser critic in Q.
  Mlp::Pass actor_pass_;
  std::array<Mlp::Pass, 2> passes_;
  std::vector<SquashedGaussian::Draw> draws_;
};

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/algorithm/sac_losses.ipp>
#endif
