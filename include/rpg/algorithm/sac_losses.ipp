#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/algorithm/sac_losses.hpp>
#include <rpg/math/minibatches.hpp>
#include <rpg/math/product.hpp>

namespace rpg::detail {

RPG_INLINE Vector SacLosses::targets(Transitions& steps, const Vector& policy,
                                     const TwinCritics& target_critics, float temperature,
                                     float discount, Rng& rng) {
  Vector result = draw_actions(policy, steps.next_inputs, rng);
  const Vector next = values(target_critics, steps.next_inputs);
  for (Index t = 0; t < result.size(); ++t) {
    const float value = next[t] - temperature * result[t];
    result[t] = steps.rewards[t] + discount * steps.continues[t] * value;
  }
  return result;
}

RPG_INLINE double SacLosses::critic_gradient(const Transitions& steps, const Vector& targets,
                                             const Vector& critic, float limit, Vector& gradient) {
  Mlp::Pass& pass = passes_[0];
  const Matrix& outputs = critic_.forward(critic, steps.inputs, pass);
  Matrix& errors = pass.errors.back();
  errors.resize(1, outputs.cols());
  double squares = 0;
  for (Index t = 0; t < outputs.cols(); ++t) {
    errors(t) = std::clamp(outputs(t) - targets[t], -limit, limit);
    squares += double{errors(t)} * errors(t);
  }
  critic_.add_gradient(critic, steps.inputs, pass, gradient.setZero(critic.size()));
  return squares;
}

RPG_INLINE double SacLosses::actor_gradient(Transitions& steps, const Vector& policy,
                                            const TwinCritics& critics, float temperature, Rng& rng,
                                            Vector& gradient) {
  const Vector log_densities = draw_actions(policy, steps.inputs, rng);
  const Matrix value_slopes = slopes(critics, steps.inputs);
  const Matrix& outputs = actor_pass_.activations.back();
  Matrix& errors = actor_pass_.errors.back();
  errors.resize(outputs.rows(), outputs.cols());
  for (Index t = 0; t < outputs.cols(); ++t) {
    for (Index i = 0; i < actions(); ++i) {
      const SquashedGaussian::Draw& draw = draws_[t * actions() + i];
      // For a fixed ε, log π grows with u = μ + σ ε at the rate 2 tanh u, and falls with log σ.
      const float by_u = 2 * temperature * draw.action - value_slopes(i, t) * draw.slope;
      const float log_std = outputs(actions() + i, t);
      const bool is_free = SquashedGaussian::bounded(log_std) == log_std;
      errors(i, t) = by_u;
      errors(actions() + i, t) = is_free ? by_u * draw.deviation - temperature : 0;
    }
  }
  actor_.add_gradient(policy, observations_in(steps.inputs), actor_pass_,
                      gradient.setZero(policy.size()));
  return log_densities.sum();
}

RPG_INLINE double SacLosses::sum_of_values() const { return combined_values().sum(); }

/// Writes an action from the policy below each observation, and returns its log π.
RPG_INLINE Vector SacLosses::draw_actions(const Vector& policy, Matrix& inputs, Rng& rng) {
  const Matrix& outputs = actor_.forward(policy, observations_in(inputs), actor_pass_);
  Vector log_densities = Vector::Zero(inputs.cols());
  draws_.clear();
  for (Index t = 0; t < inputs.cols(); ++t) {
    for (Index i = 0; i < actions(); ++i) {
      draws_.emplace_back(outputs(i, t), outputs(actions() + i, t),
                          static_cast<float>(rng.normal()));
      inputs(readings() + i, t) = draws_.back().action;
      log_densities[t] += draws_.back().log_density;
    }
  }
  return log_densities;
}

RPG_INLINE Vector SacLosses::values(const TwinCritics& critics, const Matrix& inputs) {
  for (const std::size_t twin : {0, 1}) critic_.forward(critics[twin], inputs, passes_[twin]);
  return combined_values();
}

/// Q, from the latest passes through the two critics.
RPG_INLINE Vector SacLosses::combined_values() const {
  const Matrix& first = passes_[0].activations.back();
  const Matrix& second = passes_[1].activations.back();
  Vector result(first.cols());
  for (Index t = 0; t < result.size(); ++t) {
    result[t] =
        std::min(first(t), second(t)) + (1 - lesser_share_) * std::abs(first(t) - second(t));
  }
  return result;
}

RPG_INLINE Matrix SacLosses::slopes(const TwinCritics& critics, const Matrix& inputs) {
  const Matrix& first = critic_.forward(critics[0], inputs, passes_[0]);
  const Matrix& second = critic_.forward(critics[1], inputs, passes_[1]);
  Matrix shares(1, inputs.cols());
  Matrix sum = Matrix::Zero(actions(), inputs.cols());
  for (const std::size_t twin : {0, 1}) {
    for (Index t = 0; t < inputs.cols(); ++t) {
      const std::size_t lesser = second(t) < first(t) ? 1 : 0;
      shares(t) = twin == lesser ? lesser_share_ : 1 - lesser_share_;
    }
    add_slopes(critics[twin], shares, passes_[twin], sum);
  }
  return sum;
}

/// Adds the derivatives of one critic by the action, each times its share. The columns that have no
/// share are not back-propagated.
RPG_INLINE void SacLosses::add_slopes(const Vector& critic, const Matrix& shares, Mlp::Pass& whole,
                                      Matrix& sum) const {
  std::vector<Index> columns;
  for (Index t = 0; t < shares.size(); ++t) {
    if (shares(t) > 0) columns.push_back(t);
  }
  const Index count = std::ssize(columns);
  if (count == 0) return;
  if (count == shares.size()) {
    whole.errors.back() = shares;
    return add_every_slope(critic, whole, sum);
  }

  Mlp::Pass pass;
  for (const Matrix& layer : whole.activations)
    gather(layer, columns, pass.activations.emplace_back());
  for (const Vector& gains : whole.gains) {
    Vector& part = pass.gains.emplace_back(count);
    for (Index i = 0; i < count; ++i) part[i] = gains[columns[i]];
  }
  pass.errors.resize(critic_.depth());
  gather(shares, columns, pass.errors.back());
  Matrix own = Matrix::Zero(actions(), count);
  add_every_slope(critic, pass, own);
  for (Index i = 0; i < count; ++i) sum.col(columns[i]) += own.col(i);
}

/// Back-propagates pass.errors.back() as far as the actions.
RPG_INLINE void SacLosses::add_every_slope(const Vector& critic, Mlp::Pass& pass,
                                           Matrix& sum) const {
  critic_.backward(critic, pass);
  add_product(transposed(critic_.layer(0).weights(critic).rightCols(actions())),
              Strided::of(pass.errors.front()), {sum.data(), sum.rows(), sum.cols()});
}

}  // namespace rpg::detail
