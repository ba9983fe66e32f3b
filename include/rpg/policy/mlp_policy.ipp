#pragma once

#include <rpg/core/errors.hpp>
#include <rpg/policy/mlp_policy.hpp>
#include <utility>

namespace rpg::detail {

template <class Distribution>
MlpPolicy<Distribution>::MlpPolicy(const Box& observations, Space actions,
                                   const NetworkOptions& network,
                                   const DistributionOptions& distribution)
    : history_{validated(network).history},
      normaliser_{observations.size() + history_ * (observations.size() + actions.size()),
                  network.observation_clip},
      network_{observation_size(), network.hidden, Distribution::outputs(actions),
               network.activation},
      distribution_{std::move(actions), distribution} {
  const Vector own = distribution_.initial_parameters();
  parameters_.resize(network_.size() + own.size());
  parameters_.head(network_.size()) =
      network_.initial_parameters(stream(network.seed, Stream::policy_weights));
  parameters_.tail(own.size()) = own;
  // So the first actions are the same whatever the units of the observations.
  last_layer().weights(parameters_).setZero();
  last_layer().bias(parameters_) = distribution_.initial_outputs();
  act(Eigen::VectorXd::Zero(observation_size()));  // gives the buffers their sizes
}

template <class Distribution>
const Vector& MlpPolicy<Distribution>::sample(const VectorView& observation, Rng& rng) {
  return sample(observation, Vector{}, rng);
}

template <class Distribution>
const Vector& MlpPolicy<Distribution>::sample(const VectorView& observation,
                                              const VectorView& remainders, ActionNoise noise,
                                              const Mask& mask) {
  distribution_.sample(outputs(observation, remainders, mask), network_.rest_of(parameters_), noise,
                       drawn_);
  return drawn_;
}

template <class Distribution>
const typename MlpPolicy<Distribution>::Space::Action& MlpPolicy<Distribution>::act(
    const Eigen::Ref<const Eigen::VectorXd>& observation, const Mask& mask) {
  split_into_floats(observation, observation_, remainders_);
  return likeliest(observation_, remainders_, mask);
}

template <class Distribution>
void MlpPolicy<Distribution>::set_parameters(const Vector& parameters) {
  require_size("parameters", parameters.size(), parameters_.size());
  if (!parameters.allFinite()) refuse("parameters must all be finite");
  parameters_ = parameters;
}

template <class Distribution>
void MlpPolicy<Distribution>::serialize(Archive& archive) {
  Archive policy = archive.section("policy");
  // Like the network's shape, its history is checked and not restored.
  Index history = archive.restoring() ? 0 : history_;
  if (archive.restoring() ? policy.has("history") : history_ > 0) policy.count("history", history);
  if (history != history_)
    refuse("the policy was saved with a history of ", history, ", but this one has ", history_);
  Index masked = !archive.restoring() && needs_mask_ ? 1 : 0;
  if (archive.restoring() ? policy.has("masked") : needs_mask_) policy.count("masked", masked, 1);
  if (archive.restoring()) needs_mask_ = masked == 1;
  network_.serialize(policy, parameters_);
  distribution_.serialize(policy, parameters_.tail(parameters_.size() - network_.size()));
  policy("normaliser", normaliser_);
  if (!parameters_.allFinite()) refuse("the policy's parameters must all be finite");
}

template <class Distribution>
bool MlpPolicy<Distribution>::ignores_observations() const {
  return last_layer().weights(parameters_).isZero(0);
}

template <class Distribution>
Vector MlpPolicy<Distribution>::parameter_units() const {
  Vector units = Vector::Ones(parameters_.size());
  last_layer().weights(units).colwise() = distribution_.output_units();
  last_layer().bias(units) = distribution_.output_units();
  return units;
}

template <class Distribution>
VectorView MlpPolicy<Distribution>::outputs(const VectorView& observation,
                                            const VectorView& remainders, const Mask& mask) {
  if (history_ > 0 && observation.size() == reading_size())
    refuse("this policy has a history, so it acts as a Controller and learns in Observed");
  return inference().outputs(observation, remainders, mask, buffers_).col(0);
}

template <class Distribution>
const typename MlpPolicy<Distribution>::Space::Action& MlpPolicy<Distribution>::likeliest(
    const VectorView& observation, const VectorView& remainders, const Mask& mask) {
  if (needs_mask_ && mask.size() == 0)
    refuse("this policy has learnt with action masks, so `act` needs one too");
  inference().readout.apply(outputs(observation, remainders, mask), drawn_);
  action_space().to_action(drawn_, action_);
  return action_;
}

}  // namespace rpg::detail
