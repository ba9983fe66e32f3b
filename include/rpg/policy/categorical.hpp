#pragma once

#include <rpg/core/archive.hpp>
#include <rpg/core/spaces.hpp>
#include <rpg/policy/mlp_policy.hpp>
#include <utility>
#include <vector>

namespace rpg {
namespace detail {

/// For each part of an action, the softmax of its share of the network's outputs. The parts are
/// independent, and have no parameters of their own. Matrices have a column for each sample.
class Softmaxes {
 public:
  /// `counts` has the number of choices in each part.
  explicit Softmaxes(std::vector<Index> counts) : counts_{std::move(counts)} {}

  static Vector initial_parameters() { return {}; }
  Vector initial_outputs() const;
  Vector output_units() const;
  Readout readout() const { return {Readout::Kind::choices, nullptr, counts_}; }
  void check(const Matrix& actions) const;

  void sample(const VectorView& logits, const VectorView& /*own*/, ActionNoise noise,
              Vector& action) const;

  Vector log_probability(const Matrix& logits, const VectorView& /*own*/,
                         const MatrixView& actions) const;

  /// The derivatives of each log-probability with respect to the logits.
  void score(const Matrix& logits, const VectorView& /*own*/, const MatrixView& actions,
             Matrix& by_logits, Matrix& by_own) const;

  /// Adds the derivatives of each sample's entropy times its factor. For a part's entropy
  /// H = −Σ p log p, the derivative by a logit is −p (log p + H).
  void add_entropy_gradient(const Matrix& logits, const Vector& factors, Matrix& by_logits,
                            const VectorView& /*by_own*/) const;

  /// KL(old ‖ new) for each sample.
  Vector divergence(const Matrix& old_logits, const VectorView& /*old_own*/,
                    const Matrix& new_logits, const VectorView& /*new_own*/) const;

  /// Like a network's shape, the counts are checked and not restored. One alone is not stored.
  void serialize(Archive& archive, const VectorView& /*own*/) const;

 private:
  static constexpr float least_log = -80;  // The exponential of less is subnormal, and so slow.

  Index parts() const { return std::ssize(counts_); }
  Eigen::ArrayXXf log_softmax(Eigen::ArrayXXf logits) const;
  static Eigen::ArrayXXf probabilities(const Eigen::ArrayXXf& logs);

  std::vector<Index> counts_;
};

/// Those softmaxes, for a Discrete or a MultiDiscrete space.
template <class Choices>
class Categorical : public Softmaxes {
 public:
  using Space = Choices;
  struct Options {};

  Categorical(Space space, Options /*none*/)
      : Softmaxes{counts_of(space)}, space_{std::move(space)} {}

  static Index outputs(const Space& space) { return space.size(); }
  const Space& space() const { return space_; }

 private:
  static std::vector<Index> counts_of(const Discrete& space) { return {space.size()}; }
  static std::vector<Index> counts_of(const MultiDiscrete& space) { return space.counts(); }

  Space space_;
};

}  // namespace detail

/// For Discrete actions: the network gives the logits.
using CategoricalPolicy = detail::MlpPolicy<detail::Categorical<Discrete>>;

/// For MultiDiscrete and MultiBinary actions: the network gives the logits of each part in turn.
using MultiCategoricalPolicy = detail::MlpPolicy<detail::Categorical<MultiDiscrete>>;

#ifdef RPG_COMPILED
extern template class detail::MlpPolicy<detail::Categorical<Discrete>>;
extern template class detail::MlpPolicy<detail::Categorical<MultiDiscrete>>;
#endif

}  // namespace rpg

#ifndef RPG_COMPILED
#include <rpg/policy/categorical.ipp>
#endif
