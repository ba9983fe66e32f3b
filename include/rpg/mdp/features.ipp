#pragma once

#include <rpg/mdp/features.hpp>

namespace rpg {

RPG_INLINE OneHotFeatures::OneHotFeatures(Index states, Index actions)
    : states_{states}, actions_{actions} {
  detail::require_in("states", states, detail::at_least_one);
  detail::require_in("actions", actions, detail::at_least_one);
}

RPG_INLINE MatrixFeatures::MatrixFeatures(const Eigen::MatrixXd& rows, Index actions)
    : columns_{std::make_shared<const Eigen::MatrixXd>(rows.transpose())}, actions_{actions} {
  detail::require_in("actions", actions, detail::at_least_one);
  if (rows.size() == 0 || rows.rows() % actions != 0) {
    detail::refuse("the features are ", rows.rows(), " × ", rows.cols(),
                   ", but must have a row for each state and each of ", actions, " actions");
  }
  if (!rows.allFinite()) detail::refuse("the features must all be finite");
}

}  // namespace rpg
