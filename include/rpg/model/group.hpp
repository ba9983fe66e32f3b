#pragma once

#include <algorithm>
#include <rpg/core/types.hpp>

namespace rpg::detail {

/// A run of channels whose errors are modelled together. A full covariance costs the cube of its
/// size, so a wide observation is split into groups, as in the decoupled Kalman filter of Puskorius
/// and Feldkamp (1991). The prediction of each group still reads all the channels.
struct Group {
  static constexpr int most = 32;

  static Index count(Index channels) { return (channels + most - 1) / most; }
  static Group at(Index index, Index channels) {
    return {index, index * most, std::min<Index>(most, channels - index * most)};
  }

  Index index;
  Index first;
  Index size;
};

/// These hold up to a group's size without allocating.
using GroupVector = Eigen::Matrix<double, Eigen::Dynamic, 1, Eigen::ColMajor, Group::most, 1>;
using GroupMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::ColMajor,
                                  Group::most, Group::most>;

/// Some channels of a group, counted from its first.
using Channels = Eigen::Matrix<int, Eigen::Dynamic, 1, Eigen::ColMajor, Group::most, 1>;

/// The channels among the first `size` for which is_chosen(channel) holds.
template <class Predicate>
Channels channels_where(Index size, const Predicate& is_chosen) {
  Channels chosen(size);
  Index count = 0;
  for (int j = 0; j < size; ++j) {
    if (is_chosen(j)) chosen[count++] = j;
  }
  return chosen.head(count);
}

}  // namespace rpg::detail
