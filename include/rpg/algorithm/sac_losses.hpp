#pragma once

#include <algorithm>
#include <array>
#include <rpg/core/rng.hpp>
#include <rpg/core/types.hpp>
#include <rpg/math/product.hpp>
#include <rpg/policy/mlp.hpp>
#include <rpg/policy/squashed_gaussian.hpp>
#include <rpg/replay/sampler.hpp>
#include <vector>

namespace rpg::detail {

/// The parameters of two critics of one shape.
using TwinCritics = std::array<Vector, 2>;

/// The gradients of SAC's losses, each summed over some transitions. A thread needs its own. It is
/// a view: the arguments must outlive it.
class SacLosses {
 public:
  SacLosses(const Mlp& actor, const Mlp& critic) : actor_{actor}, critic_{critic} {}

  /// y = r + γ (min Q̄(s′, a′) − α log π(a′ | s′)), where a′ is drawn from the policy, Q̄ are the
  /// target critics, and γ is 0 after a termination.
  Vector targets(Transitions& steps, const Vector& policy, const TwinCritics& target_critics,
                 float temperature, float discount, Rng& rng) {
    Vector result = draw_actions(policy, steps.next_inputs, rng);
    const Matrix& first = critic_.forward(target_critics[0], steps.next_inputs, passes_[0]);
    const Matrix& second = critic_.forward(target_critics[1], steps.next_inputs, passes_[1]);
    for (Index t = 0; t < result.size(); ++t) {
      const float value = std::min(first(t), second(t)) - temperature * result[t];
      result[t] = steps.rewards[t] + discount * steps.continues[t] * value;
    }
    return result;
  }

  /// Sets the gradient of Huber's loss on Q(s, a) − y, whose slope is that error clamped to ±limit.
  /// Returns the sum of the squared slopes.
  double critic_gradient(const Transitions& steps, const Vector& targets, const Vector& critic,
                         float limit, Vector& gradient) {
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

  /// Sets the gradient of α log π(a | s) − min Q(s, a), through a = tanh(μ + σ ε). It puts those
  /// actions in place of the stored ones, and returns the sum of their log π.
  double actor_gradient(Transitions& steps, const Vector& policy, const TwinCritics& critics,
                        float temperature, Rng& rng, Vector& gradient) {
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

 private:
  Index readings() const { return actor_.layer(0).inputs; }
  Index actions() const { return critic_.layer(0).inputs - readings(); }
  MatrixView observations_in(const Matrix& inputs) const { return inputs.topRows(readings()); }

  /// Writes an action from the policy below each observation, and returns its log π.
  Vector draw_actions(const Vector& policy, Matrix& inputs, Rng& rng) {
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

  /// The derivatives of min(Q₁, Q₂) by each column's action.
  Matrix slopes_of_the_lesser_critic(const TwinCritics& critics, const Matrix& inputs) {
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
  Matrix slopes_of(const Vector& critic, const Mlp::Pass& whole,
                   const std::vector<Index>& columns) const {
    const Index count = std::ssize(columns);
    Mlp::Pass pass;
    for (const Matrix& layer : whole.activations) {
      Matrix& part = pass.activations.emplace_back(layer.rows(), count);
      for (Index i = 0; i < count; ++i) part.col(i) = layer.col(columns[i]);
    }
    pass.errors.resize(critic_.depth());
    pass.errors.back().setOnes(1, count);
    critic_.backward(critic, pass);
    Matrix slopes = Matrix::Zero(actions(), count);
    add_product(transposed(critic_.layer(0).weights(critic).rightCols(actions())),
                Strided::of(pass.errors.front()), {slopes.data(), actions(), count});
    return slopes;
  }

  const Mlp& actor_;
  const Mlp& critic_;
  Mlp::Pass actor_pass_;
  std::array<Mlp::Pass, 2> passes_;
  std::vector<SquashedGaussian::Draw> draws_;
};

}  // namespace rpg::detail
