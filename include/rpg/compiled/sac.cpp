// The part of rpg::compiled that holds SAC.

#include <rpg/algorithm/sac.hpp>
#include <rpg/algorithm/sac_losses.ipp>
#include <rpg/algorithm/sac_optimiser.ipp>
#include <rpg/algorithm/twin_critic_fit.ipp>

namespace rpg {

template class Sac<EpisodeGuard>;
template class Sac<NoFilter>;

}  // namespace rpg
