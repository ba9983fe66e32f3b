#pragma once

#include <algorithm>
#include <rpg/check/timeline.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/offline/log_rows.hpp>
#include <rpg/offline/log_table.hpp>
#include <utility>

namespace rpg {
namespace detail {

/// The episode that some rows make, in this order.
inline Episode episode_of(const LogRows& log, const std::vector<Index>& rows, bool terminated) {
  const Index steps = std::ssize(rows) - 1;
  Episode episode{.actions = Matrix(log.actions.cols(), steps),
                  .rewards = Eigen::VectorXd(steps),
                  .terminated = terminated};
  Eigen::MatrixXd observations(steps + 1, log.observations.cols());
  for (Index t = 0; t <= steps; ++t) {
    observations.row(t) = log.observations.row(rows[t]);
    if (t == steps) break;
    for (Index i = 0; i < log.actions.cols(); ++i)
      episode.actions(i, t) = static_cast<float>(log.actions(rows[t], i));
    episode.rewards[t] = log.rewards[rows[t]];
  }
  set_observations(episode, observations);
  return episode;
}

}  // namespace detail

RPG_INLINE Batch episodes_of(const LogRows& log) {
  const Index rows = log.observations.rows();
  if (log.observations.cols() == 0) detail::refuse("a log needs a column of observations");
  if (log.actions.cols() == 0) detail::refuse("a log needs a column of actions");
  detail::require_size("the column of an action", log.actions.rows(), rows);
  detail::require_size("the column of rewards", log.rewards.size(), rows);
  if (log.times.size() > 0) detail::require_size("the column of times", log.times.size(), rows);
  if (log.terminations.size() > 0)
    detail::require_size("the column of terminations", log.terminations.size(), rows);
  for (Index t = 0; t < log.terminations.size(); ++t) {
    if (log.terminations[t] != 0 && log.terminations[t] != 1)
      detail::refuse("a termination must be 0 or 1, but that of row ", t + 1, " is ",
                     log.terminations[t]);
  }

  // One lost row would already join two moments that are two steps apart.
  const detail::logs::Timeline timeline{log.times, 1.5};
  std::vector<bool> is_break(rows + 1);
  is_break.front() = is_break.back() = true;
  for (const Index t : timeline.breaks) is_break[t] = true;
  for (const Index t : log.breaks) {
    detail::require_index("a break's row", t, rows);
    is_break[t] = true;
  }

  std::vector<Episode> episodes;
  std::vector<Index> own;
  for (Index i = 0; i < rows; ++i) {
    const Index t = own.emplace_back(timeline.is_reversed ? rows - 1 - i : i);
    const bool terminated = log.terminations.size() > 0 && log.terminations[t] == 1;
    if (!terminated && !is_break[timeline.is_reversed ? t : t + 1]) continue;
    if (terminated) own.push_back(t);  // Where it led is unknown, and has no value.
    if (own.size() > 1) episodes.push_back(detail::episode_of(log, own, terminated));
    own.clear();
  }
  if (episodes.empty())
    detail::refuse("the log has no step, since no row is followed by another of its episode");
  return Batch{std::move(episodes)};
}

}  // namespace rpg
