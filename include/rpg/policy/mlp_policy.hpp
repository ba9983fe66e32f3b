#pragma once

#include <concepts>
#include <cstdint>
#include <rpg/core/archive.hpp>
#include <rpg/core/env.hpp>
#include <rpg/core/options.hpp>
#include <rpg/core/rng.hpp>
#include <rpg/core/types.hpp>
#include <rpg/policy/action_noise.hpp>
#include <rpg/policy/inference.hpp>
#include <rpg/policy/mlp.hpp>
#include <rpg/policy/normaliser.hpp>
#include <vector>

namespace rpg {

/// The network of a neural policy.
struct NetworkOptions {
  std::vector<Index> hidden{64, 64};
  double observation_clip = 5;
  std::uint64_t seed = 0;
  Activation activation = Activation::tanh;
  Index history = 0;

  template <class Visit>
  void declare(const detail::OptionTable<Visit>& option) {
    option("hidden", hidden, detail::limits::width,
           "The widths of the policy's hidden layers. With none, the policy is linear.");
    option("activation", activation, "The activation function of the policy.");
    option("observation_clip", observation_clip, detail::limits::observation_clip,
           "A normalised observation is clipped to this many deviations.");
    option("history", history, detail::limits::history,
           "The policy also sees this many earlier observations and actions, for delays and hidden "
           "velocities. It then acts as a controller, which remembers them.");
    option.seed(seed);
  }

  void validate() const { detail::check_ranges(*this); }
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
            const DistributionOptions& distribution = {});

  /// A policy that fits the spaces of `env`.
  template <Env E>
  explicit MlpPolicy(const E& env, const NetworkOptions& network = {},
                     const DistributionOptions& distribution = {})
      : MlpPolicy{env.observation_space(), env.action_space(), network, distribution} {
    static_assert(std::derived_from<ActionSpace<E>, Space>,
                  "rpg: a Box of actions needs GaussianPolicy, and Discrete CategoricalPolicy; "
                  "MultiDiscrete and MultiBinary need MultiCategoricalPolicy");
  }

  /// Draws an action, in the form that an Episode stores.
  const Vector& sample(const VectorView& observation, Rng& rng);

  /// Draws an action, given also what the observation lost when it was rounded to floats; see
  /// Episode. A mask that is not empty says which choices it may make.
  const Vector& sample(const VectorView& observation, const VectorView& remainders,
                       ActionNoise noise, const Mask& mask = {});

  /// Whether it has a use for those remainders.
  bool needs_remainders() const { return normaliser_.needs_remainders(); }

  /// The most likely action, ready for the environment's `step`.
  const typename Space::Action& act(const Eigen::Ref<const Eigen::VectorXd>& observation) {
    return act(observation, Mask{});
  }

  /// The most likely of the actions that a mask allows.
  const typename Space::Action& act(const Eigen::Ref<const Eigen::VectorXd>& observation,
                                    const Mask& mask);

  /// The most likely action for an observation of floats.
  template <class Floats>
  requires std::same_as<typename Floats::Scalar, float>
  const typename Space::Action& act(const Eigen::MatrixBase<Floats>& observation,
                                    const Mask& mask = {}) {
    return likeliest(observation, Vector{}, mask);
  }

  /// Whether it has learnt with masks. It then knows nothing of the choices that they forbade, and
  /// so `act` refuses to go without one.
  bool needs_mask() const { return needs_mask_; }

  /// For each layer its weights (outputs × inputs, by columns) and bias; then any learned log-std.
  const Vector& parameters() const { return parameters_; }

  void set_parameters(const Vector& parameters);

  /// The numbers in its input. With a history, those are the earlier readings and actions too.
  Index observation_size() const { return normaliser_.size(); }
  Index history() const { return history_; }
  /// The numbers in one observation of the environment.
  Index reading_size() const {
    return (observation_size() - history_ * action_space().size()) / (history_ + 1);
  }
  const Space& action_space() const { return distribution_.space(); }

  const Normaliser& normaliser() const { return normaliser_; }
  Normaliser& normaliser() { return normaliser_; }

  void serialize(Archive& archive);

  // What follows is for the learners and exporters, and is not part of the interface.

  Inference inference() const {
    return {normaliser_.scaling(), network_, parameters_, distribution_.readout(), needs_mask_};
  }
  void set_needs_mask(bool needs) { needs_mask_ = needs; }

  const Mlp& network() const { return network_; }
  const Distribution& distribution() const { return distribution_; }

  /// Whether its actions are the same for all observations, as a new policy's are.
  bool ignores_observations() const;

  /// The learners measure each parameter in this unit: the action's in the last layer, else 1.
  Vector parameter_units() const;

 private:
  const Mlp::Layer& last_layer() const { return network_.layer(network_.depth() - 1); }

  VectorView outputs(const VectorView& observation, const VectorView& remainders, const Mask& mask);
  const typename Space::Action& likeliest(const VectorView& observation,
                                          const VectorView& remainders, const Mask& mask);

  Index history_;
  Normaliser normaliser_;
  Mlp network_;
  Distribution distribution_;
  Vector parameters_;
  bool needs_mask_ = false;

  Vector observation_;
  Vector remainders_;
  Inference::Buffers buffers_;
  Vector drawn_;
  typename Space::Action action_{};
};

template <class P>
inline constexpr bool is_mlp_policy = false;
template <class Distribution>
inline constexpr bool is_mlp_policy<MlpPolicy<Distribution>> = true;
}  // namespace detail

/// A Policy that the neural learners can train: GaussianPolicy, CategoricalPolicy or
/// MultiCategoricalPolicy for Trpo and Ppo, and SquashedGaussianPolicy for Sac.
template <class P>
concept NeuralPolicy = detail::is_mlp_policy<P>;

}  // namespace rpg

#include <rpg/policy/mlp_policy.ipp>
