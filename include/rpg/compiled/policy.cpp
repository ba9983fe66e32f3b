// The part of rpg::compiled that holds the folder policy.

#include <rpg/policy/activation.ipp>
#include <rpg/policy/categorical.ipp>
#include <rpg/policy/critic.ipp>
#include <rpg/policy/gaussian.ipp>
#include <rpg/policy/inference.ipp>
#include <rpg/policy/input_change.ipp>
#include <rpg/policy/mlp.ipp>
#include <rpg/policy/natural_gradient.ipp>
#include <rpg/policy/normaliser.ipp>
#include <rpg/policy/scaling.ipp>
#include <rpg/policy/scores.ipp>
#include <rpg/policy/squashed_gaussian.ipp>

namespace rpg {

template class detail::MlpPolicy<detail::Categorical<Discrete>>;
template class detail::MlpPolicy<detail::Categorical<MultiDiscrete>>;
template class detail::MlpPolicy<detail::Gaussian>;
template class detail::MlpPolicy<detail::SquashedGaussian>;

}  // namespace rpg
