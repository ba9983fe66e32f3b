// The part of rpg::compiled that holds TRPO, PPO and what all learners share.

#include <rpg/algorithm/action_effects.ipp>
#include <rpg/algorithm/clipped_loss.hpp>
#include <rpg/algorithm/critic_fit.ipp>
#include <rpg/algorithm/gae.ipp>
#include <rpg/algorithm/normaliser_update.hpp>
#include <rpg/algorithm/ppo.hpp>
#include <rpg/algorithm/progress.ipp>
#include <rpg/algorithm/samples.ipp>
#include <rpg/algorithm/surrogate.hpp>
#include <rpg/algorithm/trpo.hpp>
#include <rpg/algorithm/value_function.ipp>
#include <rpg/algorithm/watchdog.ipp>

namespace rpg::detail {

template class Surrogate<GaussianPolicy>;
template class Surrogate<CategoricalPolicy>;
template class ClippedLoss<GaussianPolicy>;
template class ClippedLoss<CategoricalPolicy>;
template class NormaliserUpdate<GaussianPolicy>;
template class NormaliserUpdate<CategoricalPolicy>;

}  // namespace rpg::detail

namespace rpg {

template class Trpo<GaussianPolicy, EpisodeGuard>;
template class Trpo<GaussianPolicy, FilteredCg>;
template class Trpo<GaussianPolicy, NoFilter>;
template class Trpo<CategoricalPolicy, EpisodeGuard>;
template class Trpo<CategoricalPolicy, FilteredCg>;
template class Trpo<CategoricalPolicy, NoFilter>;
template class Ppo<GaussianPolicy, EpisodeGuard>;
template class Ppo<GaussianPolicy, FilteredCg>;
template class Ppo<GaussianPolicy, NoFilter>;
template class Ppo<CategoricalPolicy, EpisodeGuard>;
template class Ppo<CategoricalPolicy, FilteredCg>;
template class Ppo<CategoricalPolicy, NoFilter>;

}  // namespace rpg
