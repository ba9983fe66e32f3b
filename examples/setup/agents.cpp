#include "setup/agents.hpp"

#include "setup/make_agent.hpp"

namespace setup {

template std::unique_ptr<AnyAgent<rpg::GaussianPolicy>> make_agent(const rpg::GaussianPolicy&,
                                                                   const Settings&);
template std::unique_ptr<AnyAgent<rpg::CategoricalPolicy>> make_agent(const rpg::CategoricalPolicy&,
                                                                      const Settings&);
template std::unique_ptr<AnyAgent<rpg::SquashedGaussianPolicy>> make_agent(
    const rpg::SquashedGaussianPolicy&, const Settings&);

rpg::OfflineResult learn_offline(const rpg::Batch& log, const Settings& settings,
                                 const rpg::OfflineCallback& go_on) {
  if (settings.filter == "none")
    return rpg::learn_offline(log, rpg::NoFilter{}, settings.offline, go_on);
  return rpg::learn_offline(log, rpg::EpisodeGuard{settings.guard}, settings.offline, go_on);
}

}  // namespace setup
