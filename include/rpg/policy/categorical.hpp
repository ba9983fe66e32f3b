#pragma once

#include <rpg/core/archive.hpp>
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
  Vector initial_outputs() const;
  Vector output_units() const;
  void check(const Matrix& actions) const;
  static void mode(const Matrix& logits, Vector& action);

  static void sample(const Matrix& logits, const VectorView& /*own*/, Rng& rng, Vector& action);

  static Vector log_probability(const Matrix& logits, const VectorView& /*own*/,
                                const MatrixView& actions);

  /// The derivatives of each log-probability with respect to the logits.
  static void score(const Matrix& logits, const VectorView& /*own*/, const MatrixView& actions,
                    Matrix& by_logits, Matrix& by_own);

  /// Adds the derivatives of each sample's entropy H = −Σ p log p, times its factor. By a logit
  /// that is −p (log p + H).
  static void add_entropy_gradient(const Matrix& logits, const Vector& factors, Matrix& by_logits,
                                   const VectorView& /*by_own*/);

  /// KL(old ‖ new) for each sample.
  static Vector divergence(const Matrix& old_logits, const VectorView& /*old_own*/,
                           const Matrix& new_logits, const VectorView& /*new_own*/);

  static void serialize(Archive& /*archive*/, const VectorView& /*own*/) {}

 private:
  static Eigen::ArrayXXf log_softmax(Eigen::ArrayXXf logits);

  Discrete space_;
};

}  // namespace detail

/// For Discrete actions: the network gives the logits.
using CategoricalPolicy = detail::MlpPolicy<detail::Categorical>;

#ifdef RPG_COMPILED
extern template class detail::MlpPolicy<detail::Categorical>;
#endif

}  // namespace rpg

#ifndef RPG_COMPILED
#include <rpg/policy/categorical.ipp>
#endif
