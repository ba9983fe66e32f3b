#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/core/types.hpp>
#include <utility>
#include <vector>

namespace rpg::detail {

/// ⌊share × count⌋ as on paper: 0.29 × 100 is 29, though in binary it falls just short.
inline Index share_of(double share, Index count) {
  return static_cast<Index>(std::floor(share * static_cast<double>(count) * (1 + 1e-15)));
}

/// How many of `count` go in round 0, 1, … when each takes `share`. The total so far is what is
/// rounded, so that a small set still loses its share.
inline Index share_in_round(double share, Index count, Index round) {
  return share_of(share, (round + 1) * count) - share_of(share, round * count);
}

/// Where the `count` largest positive scores are, in order of place; of equals, the earlier.
template <class Scores>
std::vector<Index> largest(const Scores& scores, Index count) {
  std::vector<std::pair<double, Index>> ranked;
  for (Index i = 0; i < scores.size(); ++i) {
    if (scores[i] > 0) ranked.emplace_back(-scores[i], i);
  }
  count = std::clamp<Index>(count, 0, std::ssize(ranked));
  std::nth_element(ranked.begin(), ranked.begin() + count, ranked.end());
  std::vector<Index> places(count);
  for (Index i = 0; i < count; ++i) places[i] = ranked[i].second;
  std::sort(places.begin(), places.end());
  return places;
}

}  // namespace rpg::detail
