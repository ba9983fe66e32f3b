#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <rpg/core/rng.hpp>
#include <rpg/math/adam.hpp>
#include <rpg/offline/clone.hpp>
#include <utility>

namespace rpg::detail {

RPG_INLINE Matrix median_actions(const Mlp& actor, const Vector& policy,
                                 const MatrixView& observations, Mlp::Pass& pass) {
  const Matrix& outputs = actor.forward(policy, observations, pass);
  Matrix actions = outputs.topRows(outputs.rows() / 2);
  actions = actions.array().tanh();
  return actions;
}

RPG_INLINE void gradient_toward(const MatrixView& goals, const Matrix& actions, const Mlp& actor,
                                const Vector& policy, const MatrixView& observations,
                                Mlp::Pass& pass, Vector& gradient) {
  Matrix& errors = pass.errors.back().setZero(2 * actions.rows(), actions.cols());
  errors.topRows(actions.rows()) = (actions - goals).array() * (1 - actions.array().square());
  actor.add_gradient(policy, observations, pass, gradient.setZero(policy.size()));
}

RPG_INLINE Clone::Clone(const Mlp& actor, Vector policy, const ReplaySampler& sampler,
                        Index updates, std::uint64_t seed)
    : actor_{actor},
      policy_{std::move(policy)},
      spread_{readings(), {64, 64}, actions(), Activation::relu},
      spread_parameters_{spread_.initial_parameters(stream(seed, Stream::cloning, 0))} {
  Rng rng = stream(seed, Stream::cloning, 1);
  fit_mean(sampler, updates, rng);
  fit_deviations(sampler, (2 * updates + 4) / 5, rng);
}

RPG_INLINE Matrix Clone::deviations(const MatrixView& observations, Mlp::Pass& pass) const {
  Matrix factors = spread_.forward(spread_parameters_, observations, pass);
  factors = factors.array().max(-5.0F).min(3.0F).exp();
  return usual_deviations_.asDiagonal() * factors;
}

RPG_INLINE void Clone::fit_mean(const ReplaySampler& sampler, Index updates, Rng& rng) {
  Adam adam{policy_.size(), learning_rate};
  Transitions steps;
  Mlp::Pass pass;
  Vector gradient;
  for (Index update = 0; update < updates; ++update) {
    adam.set_learning_rate(learning_rate * falling_share(update, updates));
    sampler.draw(minibatch, rng, steps);
    const MatrixView observations = steps.inputs.topRows(readings());
    gradient_toward(steps.inputs.bottomRows(actions()),
                    median_actions(actor_, policy_, observations, pass), actor_, policy_,
                    observations, pass, gradient);
    adam.descend(policy_, gradient);
  }

  sampler.draw(32 * minibatch, rng, steps);
  const Matrix misses = median_actions(actor_, policy_, steps.inputs.topRows(readings()), pass) -
                        steps.inputs.bottomRows(actions());
  usual_deviations_ = (misses.array().square().rowwise().mean() + 1e-12F).sqrt();
}

/// The loss is Laplace's, which a false action moves less than the normal one. Its best σ is
/// √(π / 2) E|miss|, which for normal misses is their deviation.
RPG_INLINE void Clone::fit_deviations(const ReplaySampler& sampler, Index updates, Rng& rng) {
  const float factor = std::sqrt(std::numbers::pi_v<float> / 2);
  Adam adam{spread_.size(), learning_rate};
  Transitions steps;
  Mlp::Pass actor_pass;
  Mlp::Pass pass;
  Vector gradient;
  for (Index update = 0; update < updates; ++update) {
    adam.set_learning_rate(learning_rate * falling_share(update, updates));
    sampler.draw(minibatch, rng, steps);
    const MatrixView observations = steps.inputs.topRows(readings());
    const Matrix misses = median_actions(actor_, policy_, observations, actor_pass) -
                          steps.inputs.bottomRows(actions());
    const Matrix sizes = misses.array().abs() / deviations(observations, pass).array();
    pass.errors.back() = 1 - factor * sizes.array().min(10.0F);
    spread_.add_gradient(spread_parameters_, observations, pass, gradient.setZero(spread_.size()));
    adam.descend(spread_parameters_, gradient);
  }
}

}  // namespace rpg::detail
