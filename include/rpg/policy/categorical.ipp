#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <rpg/core/errors.hpp>
#include <rpg/policy/categorical.hpp>

namespace rpg::detail {

RPG_INLINE Vector Softmaxes::initial_outputs() const {
  return Vector::Zero(std::accumulate(counts_.begin(), counts_.end(), Index{0}));
}

RPG_INLINE Vector Softmaxes::output_units() const { return initial_outputs().setOnes(); }

RPG_INLINE void Softmaxes::check(const Matrix& actions) const {
  require_size("an action", actions.rows(), parts());
  for (Index part = 0; part < parts(); ++part) {
    const Discrete space{counts_[part]};
    for (Index i = 0; i < actions.cols(); ++i) space.choice(actions(part, i));
  }
}

RPG_INLINE void Softmaxes::sample(const VectorView& logits, const VectorView& /*own*/,
                                  ActionNoise noise, Vector& action) const {
  action.resize(parts());
  for (Index part = 0, first = 0; part < parts(); first += counts_[part++]) {
    const auto own = logits.segment(first, counts_[part]);
    const float top = own.maxCoeff();
    const auto odds = [&](Index choice) -> double { return std::exp(own[choice] - top); };
    double total = 0;
    for (Index i = 0; i < own.size(); ++i) total += odds(i);
    double left = total * noise.uniform(part);
    action[part] = 0;
    for (Index choice = 0; choice < own.size() && left >= 0; ++choice) {
      const double share = odds(choice);
      if (share > 0) action[part] = static_cast<float>(choice);
      left -= share;
    }
  }
}

RPG_INLINE Vector Softmaxes::log_probability(const Matrix& logits, const VectorView& /*own*/,
                                             const MatrixView& actions) const {
  const Eigen::ArrayXXf all = log_softmax(logits);
  Vector chosen = Vector::Zero(actions.cols());
  for (Index part = 0, first = 0; part < parts(); first += counts_[part++]) {
    for (Index i = 0; i < chosen.size(); ++i)
      chosen[i] += all(first + static_cast<Index>(actions(part, i)), i);
  }
  return chosen;
}

RPG_INLINE void Softmaxes::score(const Matrix& logits, const VectorView& /*own*/,
                                 const MatrixView& actions, Matrix& by_logits,
                                 Matrix& by_own) const {
  by_logits = -probabilities(log_softmax(logits));
  for (Index part = 0, first = 0; part < parts(); first += counts_[part++]) {
    for (Index i = 0; i < actions.cols(); ++i)
      by_logits(first + static_cast<Index>(actions(part, i)), i) += 1;
  }
  by_own.resize(0, actions.cols());
}

RPG_INLINE void Softmaxes::add_entropy_gradient(const Matrix& logits, const Vector& factors,
                                                Matrix& by_logits,
                                                const VectorView& /*by_own*/) const {
  const Eigen::ArrayXXf all_logs = log_softmax(logits);
  const Eigen::ArrayXXf all = probabilities(all_logs);
  for (Index part = 0, first = 0; part < parts(); first += counts_[part++]) {
    for (Index i = 0; i < logits.cols(); ++i) {
      const auto p = all.col(i).segment(first, counts_[part]);
      const auto log_p = all_logs.col(i).segment(first, counts_[part]);
      by_logits.col(i).segment(first, counts_[part]).array() -=
          factors[i] * p * (log_p - (p * log_p).sum());
    }
  }
}

RPG_INLINE Vector Softmaxes::divergence(const Matrix& old_logits, const VectorView& /*old_own*/,
                                        const Matrix& new_logits,
                                        const VectorView& /*new_own*/) const {
  const Eigen::ArrayXXf before = log_softmax(old_logits);
  return (probabilities(before) * (before - log_softmax(new_logits))).colwise().sum().transpose();
}

RPG_INLINE void Softmaxes::serialize(Archive& archive, const VectorView& /*own*/) const {
  if (parts() == 1) return;
  Eigen::VectorX<std::int64_t> counts(parts());
  std::copy(counts_.begin(), counts_.end(), counts.begin());
  archive("choices", counts);
  if (!std::equal(counts_.begin(), counts_.end(), counts.begin()))
    refuse("the policy was saved with other numbers of choices in the parts of its action");
}

RPG_INLINE Eigen::ArrayXXf Softmaxes::log_softmax(Eigen::ArrayXXf logits) const {
  for (Index part = 0, first = 0; part < parts(); first += counts_[part++]) {
    for (Index i = 0; i < logits.cols(); ++i) {
      auto own = logits.col(i).segment(first, counts_[part]);
      own -= own.maxCoeff();
      own -= std::log(own.max(least_log).exp().sum());
    }
  }
  return logits;
}

/// A choice that is not allowed gets exactly 0.
RPG_INLINE Eigen::ArrayXXf Softmaxes::probabilities(const Eigen::ArrayXXf& logs) {
  const Eigen::ArrayXXf bounded = logs.max(least_log).exp();
  return (logs < least_log).select(0.0F, bounded);
}

}  // namespace rpg::detail
