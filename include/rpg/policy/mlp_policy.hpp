#pragma once

#include <concepts>
#include <cstdint>
#include <rpg/core/archive.hpp>
#include <rpg/core/env.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/rng.hpp>
#include <rpg/core/types.hpp>
#include <rpg/policy/mlp.hpp>
#include <rpg/policy/normaliser.hpp>
#include <utility>
#include <vector>

namespace rpg {

/// The network of a GaussianPolicy, CategoricalPolicy or SquashedGaussianPolicy.
struct NetworkOptions {
  std::vector<Index> hidden{64, 64};  ///< Widths of the layers; none gives a linear policy.
  double observation_clip = 5;        ///< Bound on a normalised observation, in deviations.
  std::uint64_t seed = 0;             ///< Seeds the initial weights.
  Activation activation = Activation::tanh;
};

namespace detail {

/// Every neural policy: observation → normaliser → network → distribution over
/// actions. Acting allocates nothing: it works in the policy's own buffers, so a result lasts until
/// the next call and each thread needs its own copy.
template <class Distribution>
class MlpPolicy {
 public:
  using Space = typename Distribution::Space;
  using DistributionOptions = typename Distribution::Options;

  MlpPolicy(const Box& observations, Space actions, const NetworkOptions& network = {},
            const DistributionOptions& distribution = {})
      : normaliser_{observations.size(), network.observation_clip},
        network_{observations.size(), network.hidden, Distribution::outputs(actions),
                 network.activation},
        distribution_{std::move(actions), distribution},
        input_(observations.size(), 1) {
    const Vector own = distribution_.initial_parameters();
    parameters_.resize(network_.size() + own.size());
    parameters_.head(network_.size()) =
        network_.initial_parameters(stream(network.seed, Stream::policy_weights));
    parameters_.tail(own.size()) = own;
    // So the first actions are the same whatever the units of the observations.
    last_layer().weights(parameters_).setZero();
    last_layer().bias(parameters_) = distribution_.initial_outputs();
    act(Eigen::VectorXd::Zero(observations.size()));  // gives the buffers their sizes
  }

  /// A policy that fits the spaces of `env`.
  template <Env E>
  explicit MlpPolicy(const E& env, const NetworkOptions& network = {},
                     const DistributionOptions& distribution = {})
      : MlpPolicy{env.observation_space(), env.action_space(), network, distribution} {
    static_assert(std::same_as<ActionSpace<E>, Space>,
                  "rpg: a Box of actions needs GaussianPolicy, and Discrete CategoricalPolicy");
  }

  /// Draws an action, in the form that an Episode stores.
  const Vector& sample(const VectorView& observation, Rng& rng) {
    return sample(observation, Vector{}, rng);
  }

  /// Draws an action, given also what the observation lost when it was rounded to floats; see
  /// Episode.
  const Vector& sample(const VectorView& observation, const VectorView& remainders, Rng& rng) {
    distribution_.sample(outputs(observation, remainders), network_.rest_of(parameters_), rng,
                         drawn_);
    return drawn_;
  }

  /// Whether it has a use for those remainders.
  bool needs_remainders() const { return normaliser_.needs_remainders(); }

  /// The most likely action, ready for the environment's `step`.
  const typename Space::Action& act(const Eigen::Ref<const Eigen::VectorXd>& observation) {
    split_into_floats(observation, observation_, remainders_);
    return likeliest(outputs(observation_, remainders_));
  }

  /// The most likely action for an observation of floats.
  template <class Floats>
  requires std::same_as<typename Floats::Scalar, float>
  const typename Space::Action& act(const Eigen::MatrixBase<Floats>& observation) {
    return likeliest(outputs(observation, Vector{}));
  }

  /// For each layer its weights (outputs × inputs, by columns) and bias; then any learned log-std.
  const Vector& parameters() const { return parameters_; }

  void set_parameters(const Vector& parameters) {
    require_size("parameters", parameters.size(), parameters_.size());
    if (!parameters.allFinite()) refuse("parameters must all be finite");
    parameters_ = parameters;
  }

  Index observation_size() const { return normaliser_.size(); }
  const Space& action_space() const { return distribution_.space(); }

  const Normaliser& normaliser() const { return normaliser_; }
  Normaliser& normaliser() { return normaliser_; }

  void serialize(Archive& archive) {
    Archive policy = archive.section("policy");
    network_.serialize(policy, parameters_);
    distribution_.serialize(policy, parameters_.tail(parameters_.size() - network_.size()));
    policy("normaliser", normaliser_);
    if (!parameters_.allFinite()) refuse("the policy's parameters must all be finite");
  }

  // What follows is for the learners, and is not part of the interface.

  const Mlp& network() const { return network_; }
  const Distribution& distribution() const { return distribution_; }

  /// Whether its actions are the same for all observations, as a new policy's are.
  bool ignores_observations() const { return last_layer().weights(parameters_).isZero(0); }

  /// The learners measure each parameter in this unit: the action's in the last layer, else 1.
  Vector parameter_units() const {
    Vector units = Vector::Ones(parameters_.size());
    last_layer().weights(units).colwise() = distribution_.output_units();
    last_layer().bias(units) = distribution_.output_units();
    return units;
  }

 private:
  const Mlp::Layer& last_layer() const { return network_.layer(network_.depth() - 1); }

  const Matrix& outputs(const VectorView& observation, const VectorView& remainders) {
    if (remainders.size() > 0)
      require_size("the remainders", remainders.size(), observation.size());
    normaliser_.apply(observation, remainders, input_);
    return network_.forward(parameters_, input_, pass_);
  }

  const typename Space::Action& likeliest(const Matrix& outputs) {
    distribution_.mode(outputs, drawn_);
    action_space().to_action(drawn_, action_);
    return action_;
  }

  Normaliser normaliser_;
  Mlp network_;
  Distribution distribution_;
  Vector parameters_;

  Vector observation_;
  Vector remainders_;
  Matrix input_;
  Mlp::Pass pass_;
  Vector drawn_;
  typename Space::Action action_{};
};

template <class P>
inline constexpr bool is_mlp_policy = false;
template <class Distribution>
inline constexpr bool is_mlp_policy<MlpPolicy<Distribution>> = true;
}  // namespace detail

/// A Policy that the neural learners can train: GaussianPolicy or CategoricalPolicy for Trpo and
/// Ppo, and SquashedGaussianPolicy for Sac.
template <class P>
concept NeuralPolicy = detail::is_mlp_policy<P>;

}  // namespace rpg
