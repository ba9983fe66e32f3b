#pragma once

#include <cmath>
#include <rpg/observer/history.hpp>
#include <rpg/offline/log_table.hpp>
#include <utility>

namespace rpg::detail {

RPG_INLINE void set_observations(Episode& episode, const Eigen::Ref<const Eigen::MatrixXd>& rows) {
  episode.observations.resize(rows.cols(), rows.rows());
  episode.remainders.resize(rows.cols(), rows.rows());
  Vector rounded;
  Vector remainders;
  for (Index t = 0; t < rows.rows(); ++t) {
    split_into_floats(rows.row(t).transpose(), rounded, remainders);
    episode.observations.col(t) = rounded;
    episode.remainders.col(t) = remainders;
  }
}

RPG_INLINE LogTable::LogTable(const Batch& log)
    : readings{log.observation_size()}, actions{log.action_size()}, starts{0} {
  values.setConstant(log.steps() + log.size(), readings + actions + 1, NAN);
  for (const Episode& episode : log) {
    const Matrix remainders = valid_remainders(episode);
    for (Index t = 0; t <= episode.steps(); ++t) {
      auto row = values.row(starts.back() + t);
      row.head(readings) = exact_observation(episode, remainders, t);
      if (t == episode.steps()) break;
      for (Index i = 0; i < actions; ++i) row[readings + i] = episode.actions(i, t);
      row[readings + actions] = episode.rewards[t];
    }
    starts.push_back(starts.back() + episode.steps() + 1);
  }
}

RPG_INLINE std::vector<Episode> LogTable::episodes(const Batch& log) const {
  std::vector<Episode> result;
  for (Index e = 0; e < log.size(); ++e) {
    const Index steps = log[e].steps();
    Episode episode{.actions = Matrix(actions, steps),
                    .rewards = log[e].rewards,
                    .terminated = log[e].terminated};
    set_observations(episode, values.block(starts[e], 0, steps + 1, readings));
    for (Index i = 0; i < episode.actions.size(); ++i)
      episode.actions(i) =
          static_cast<float>(values(starts[e] + i / actions, readings + i % actions));
    result.push_back(std::move(episode));
  }
  return result;
}

}  // namespace rpg::detail
