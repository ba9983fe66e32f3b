#pragma once

#include <cmath>
#include <rpg/core/archive.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/spaces.hpp>
#include <rpg/policy/mlp_policy.hpp>

namespace rpg {
namespace detail {

/// The softmax of the network's outputs. It has no parameters of its own. Matrices have a column
/// for each sample.
class Categorical {
 public:
  using Space = Discrete;
  struct Options {};

  Categorical(Discrete space, Options /*none*/) : space_{space} {}

  static Index outputs(Discrete space) { return space.size(); }
  const Discrete& space() const { return space_; }
  static Vector initial_parameters() { return {}; }
  Vector initial_outputs() const { return Vector::Zero(space_.size()); }
  Vector output_units() const { return Vector::Ones(space_.size()); }

  void check(const Matrix& actions) const {
    require_size("an action", actions.rows(), 1);
    for (Index i = 0; i < actions.cols(); ++i) space_.choice(actions(0, i));
  }

  static void mode(const Matrix& logits, Vector& action) {
    Index best = 0;
    logits.col(0).maxCoeff(&best);
    action.setConstant(1, static_cast<float>(best));
  }

  static void sample(const Matrix& logits, const VectorView& /*own*/, Rng& rng, Vector& action) {
    const float top = logits.maxCoeff();
    const auto odds = [&](Index choice) -> double { return std::exp(logits(choice, 0) - top); };
    double total = 0;
    for (Index i = 0; i < logits.rows(); ++i) total += odds(i);
    double left = total * rng.uniform();
    Index choice = 0;
    for (; choice + 1 < logits.rows(); ++choice) {
      left -= odds(choice);
      if (left < 0) break;
    }
    action.setConstant(1, static_cast<float>(choice));
  }

  static Vector log_probability(const Matrix& logits, const VectorView& /*own*/,
                                const MatrixView& actions) {
    const Eigen::ArrayXXf all = log_softmax(logits);
    Vector chosen(actions.cols());
    for (Index i = 0; i < chosen.size(); ++i) chosen[i] = all(static_cast<Index>(actions(0, i)), i);
    return chosen;
  }

  /// The derivatives of each log-probability with respect to the logits.
  static void score(const Matrix& logits, const VectorView& /*own*/, const MatrixView& actions,
                    Matrix& by_logits, Matrix& by_own) {
    by_logits = -log_softmax(logits).exp();
    for (Index i = 0; i < actions.cols(); ++i) by_logits(static_cast<Index>(actions(0, i)), i) += 1;
    by_own.resize(0, actions.cols());
  }

  /// Adds the derivatives of each sample's entropy H = −Σ p log p, times its factor. By a logit
  /// that is −p (log p + H).
  static void add_entropy_gradient(const Matrix& logits, const Vector& factors, Matrix& by_logits,
                                   const VectorView& /*by_own*/) {
    const Eigen::ArrayXXf log_p = log_softmax(logits);
    for (Index i = 0; i < logits.cols(); ++i) {
      const Eigen::ArrayXf p = log_p.col(i).exp();
      by_logits.col(i).array() -= factors[i] * p * (log_p.col(i) - (p * log_p.col(i)).sum());
    }
  }

  /// KL(old ‖ new) for each sample.
  static Vector divergence(const Matrix& old_logits, const VectorView& /*old_own*/,
                           const Matrix& new_logits, const VectorView& /*new_own*/) {
    const Eigen::ArrayXXf before = log_softmax(old_logits);
    return (before.exp() * (before - log_softmax(new_logits))).colwise().sum().transpose();
  }

  static void serialize(Archive& /*archive*/, const VectorView& /*own*/) {}

 private:
  static Eigen::ArrayXXf log_softmax(Eigen::ArrayXXf logits) {
    for (Index i = 0; i < logits.cols(); ++i) {
      logits.col(i) -= logits.col(i).maxCoeff();
      logits.col(i) -= std::log(logits.col(i).exp().sum());
    }
    return logits;
  }

  Discrete space_;
};

}  // namespace detail

/// For Discrete actions: the network gives the logits.
using CategoricalPolicy = detail::MlpPolicy<detail::Categorical>;

}  // namespace rpg
