#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/check/column.hpp>
#include <rpg/check/timeline.hpp>
#include <rpg/core/errors.hpp>
#include <utility>

namespace rpg::detail::logs {

RPG_INLINE Timeline::Timeline(const Eigen::VectorXd& times, double longest_step) {
  std::vector<double> sizes;
  Index backward = 0;
  for (Index t = 1; t < times.size(); ++t) {
    const double step = times[t] - times[t - 1];
    // A coarse clock gives several rows the same time.
    if (std::abs(step) > 0) sizes.push_back(std::abs(step));
    if (step < 0) ++backward;
  }
  const Index steps = std::ssize(sizes);
  is_reversed = 2 * backward > steps;
  if (4 * std::min(backward, steps - backward) > steps + 8)
    refuse("the rows are not in order of time, which goes back in ", backward, " of ", steps,
           " steps");

  const double usual = quantile(std::move(sizes), 0.5);
  for (Index t = 1; t < times.size(); ++t) {
    const double step = (is_reversed ? -1 : 1) * (times[t] - times[t - 1]);
    if (step < 0 || step > longest_step * usual) breaks.push_back(t);
  }
}

}  // namespace rpg::detail::logs
