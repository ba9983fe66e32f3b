#pragma once

#include <algorithm>
#include <rpg/algorithm/sac_losses.hpp>
#include <rpg/math/product.hpp>

namespace rpg::detail {

RPG_INLINE Vector SacLosses::targets(Transitions& steps, const Vector& policy,
                                     const TwinCritics& target_critics, float temperature,
                                     float discount, Rng& rng) {
  Vector result = draw_actions(policy, steps.next_inputs, rng);
  const Vector values = values_of_the_lesser_critic(target_critics, steps.next_inputs);
  for (Index t = 0; t < result.size(); ++t) {
    const float value = values[t] - temperature * result[t];
    result[t] = steps.rewards[t] + discount * steps.continues[t] * value;
  }
  return result;
}

RPG_INLINE double SacLosses::critic_gradient(const Transitions& steps, const Vector& targets,
                                             const Vector& critic, float limit, Vector& gradient) {
  Mlp::Pass& pass = passes_[0];
  const Matrix& values = critic_.forward(critic, steps.inputs, pass);
  Matrix& errors = pass.errors.back();
  errors.resize(1, values.cols());
  double squares = 0;
  for (Index t = 0; t < values.cols(); ++t) {
    errors(t) = std::clamp(values(t) - targets[t], -limit, limit);
    squares += double{errors(t)} * errors(t);
  }
  critic_.add_gradient(critic, steps.inputs, pass, gradient.setZero(critic.size()));
  return squares;
}

RPG_INLINE double SacLosses::actor_gradient(Transitions& steps, const Vector& policy,
                                            const TwinCritics& critics, float temperature, Rng& rng,
                                            Vector& gradient) {
  const Vector log_densities = draw_actions(policy, steps.inputs, rng);
  const Matrix value_slopes = slopes_of_the_lesser_critic(critics, steps.inputs);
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

RPG_INLINE double SacLosses::sum_of_values() const {
  return passes_[0].activations.back().cwiseMin(passes_[1].activations.back()).sum();
}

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

RPG_INLINE Vector SacLosses::values_of_the_lesser_critic(const TwinCritics& critics,
                                                         const Matrix& inputs) {
  const Matrix& first = critic_.forward(critics[0], inputs, passes_[0]);
  const Matrix& second = critic_.forward(critics[1], inputs, passes_[1]);
  Vector values(inputs.cols());
  for (Index t = 0; t < values.size(); ++t) values[t] = std::min(first(t), second(t));
  return values;
}

RPG_INLINE Matrix SacLosses::slopes_of_the_lesser_critic(const TwinCritics& critics,
                                                         const Matrix& inputs) {
  const Matrix& first = critic_.forward(critics[0], inputs, passes_[0]);
  const Matrix& second = critic_.forward(critics[1], inputs, passes_[1]);
  std::array<std::vector<Index>, 2> columns;  // in which each twin is the lesser
  for (Index t = 0; t < inputs.cols(); ++t) columns[second(t) < first(t) ? 1 : 0].push_back(t);

  Matrix slopes(actions(), inputs.cols());
  for (const std::size_t twin : {0, 1}) {
    if (columns[twin].empty()) continue;
    const Matrix own = slopes_of(critics[twin], passes_[twin], columns[twin]);
    for (Index i = 0; i < own.cols(); ++i) slopes.col(columns[twin][i]) = own.col(i);
  }
  return slopes;
}

/// The derivatives of one critic by the action, for just some columns of its forward pass.
RPG_INLINE Matrix SacLosses::slopes_of(const Vector& critic, const Mlp::Pass& whole,
                                       const std::vector<Index>& columns) const {
  const Index count = std::ssize(columns);
  Mlp::Pass pass;
  for (const Matrix& layer : whole.activations) {
    Matrix& part = pass.activations.emplace_back(layer.rows(), count);
    for (Index i = 0; i < count; ++i) part.col(i) = layer.col(columns[i]);
  }
  for (const Vector& gains : whole.gains) {
    Vector& part = pass.gains.emplace_back(count);
    for (Index i = 0; i < count; ++i) part[i] = gains[columns[i]];
  }
  pass.errors.resize(critic_.depth());
  pass.errors.back().setOnes(1, count);
  critic_.backward(critic, pass);
  Matrix slopes = Matrix::Zero(actions(), count);
  add_product(transposed(critic_.layer(0).weights(critic).rightCols(actions())),
              Strided::of(pass.errors.front()), {slopes.data(), actions(), count});
  return slopes;
}

}  // namespace rpg::detail
