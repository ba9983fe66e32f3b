#pragma once

#include <rpg/core/types.hpp>

namespace rpg::detail {

/// Generalised advantage estimates (Schulman et al., 2016) for one episode. `last_value` is what
/// the state after the last step is worth: 0 after a fall, and the critic's guess after a time
/// limit.
Eigen::VectorXd gae(const Eigen::VectorXd& rewards, const Eigen::VectorXd& values,
                    double last_value, double discount, double lambda);

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/algorithm/gae.ipp>
#endif
