#pragma once

#include <rpg/check/finding.hpp>
#include <rpg/check/table.hpp>
#include <vector>

namespace rpg::detail::logs {

/// What the user is given. `values` has the estimates for the cells of all suspects.
CheckedLog conclude(const Eigen::Ref<const Eigen::MatrixXd>& log, Eigen::MatrixXd values,
                    const Suspects& suspects);

void sort_by_row(std::vector<LogFinding>& findings);

}  // namespace rpg::detail::logs

#ifndef RPG_COMPILED
#include <rpg/check/conclusion.ipp>
#endif
