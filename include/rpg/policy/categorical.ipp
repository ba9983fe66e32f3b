#pragma once

#include <cmath>
#include <rpg/core/errors.hpp>
#include <rpg/policy/categorical.hpp>

namespace rpg::detail {

RPG_INLINE Vector Categorical::initial_outputs() const { return Vector::Zero(space_.size()); }

RPG_INLINE Vector Categorical::output_units() const { return Vector::Ones(space_.size()); }

RPG_INLINE void Categorical::check(const Matrix& actions) const {
  require_size("an action", actions.rows(), 1);
  for (Index i = 0; i < actions.cols(); ++i) space_.choice(actions(0, i));
}

RPG_INLINE void Categorical::mode(const Matrix& logits, Vector& action) {
  Index best = 0;
  logits.col(0).maxCoeff(&best);
  action.setConstant(1, static_cast<float>(best));
}

RPG_INLINE void Categorical::sample(const Matrix& logits, const VectorView& /*own*/, Rng& rng,
                                    Vector& action) {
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

RPG_INLINE Vector Categorical::log_probability(const Matrix& logits, const VectorView& /*own*/,
                                               const MatrixView& actions) {
  const Eigen::ArrayXXf all = log_softmax(logits);
  Vector chosen(actions.cols());
  for (Index i = 0; i < chosen.size(); ++i) chosen[i] = all(static_cast<Index>(actions(0, i)), i);
  return chosen;
}

RPG_INLINE void Categorical::score(const Matrix& logits, const VectorView& /*own*/,
                                   const MatrixView& actions, Matrix& by_logits, Matrix& by_own) {
  by_logits = -log_softmax(logits).exp();
  for (Index i = 0; i < actions.cols(); ++i) by_logits(static_cast<Index>(actions(0, i)), i) += 1;
  by_own.resize(0, actions.cols());
}

RPG_INLINE void Categorical::add_entropy_gradient(const Matrix& logits, const Vector& factors,
                                                  Matrix& by_logits, const VectorView& /*by_own*/) {
  const Eigen::ArrayXXf log_p = log_softmax(logits);
  for (Index i = 0; i < logits.cols(); ++i) {
    const Eigen::ArrayXf p = log_p.col(i).exp();
    by_logits.col(i).array() -= factors[i] * p * (log_p.col(i) - (p * log_p.col(i)).sum());
  }
}

RPG_INLINE Vector Categorical::divergence(const Matrix& old_logits, const VectorView& /*old_own*/,
                                          const Matrix& new_logits, const VectorView& /*new_own*/) {
  const Eigen::ArrayXXf before = log_softmax(old_logits);
  return (before.exp() * (before - log_softmax(new_logits))).colwise().sum().transpose();
}

RPG_INLINE Eigen::ArrayXXf Categorical::log_softmax(Eigen::ArrayXXf logits) {
  for (Index i = 0; i < logits.cols(); ++i) {
    logits.col(i) -= logits.col(i).maxCoeff();
    logits.col(i) -= std::log(logits.col(i).exp().sum());
  }
  return logits;
}

}  // namespace rpg::detail
