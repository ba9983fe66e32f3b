#pragma once

#include <optional>
#include <rpg/core/batch.hpp>
#include <rpg/core/types.hpp>
#include <vector>

namespace rpg::detail {

/// What repair tells the filter beside the mended batch. A vector has a number for each step, or is
/// empty if the rewards were not examined.
struct Doubts {
  Eigen::VectorXd recorded{};     ///< The rewards before repair. NaN is one that cannot be true.
  Eigen::VectorXd predictions{};  ///< r̂
  double threshold = 0;           ///< A reward that lies further than this from r̂ is a surprise.
  double real_size = 0;  ///< Surprises up to this size have been shown to follow the policy.
  /// The batch without the readings that are off their channel's scale, and yet were kept. They
  /// would ruin its mean and variance. It is empty if there are none.
  std::optional<Batch> on_scale{};
  std::vector<Index> measuring_channels{};  ///< Those whose far readings have proved to be real.
};

}  // namespace rpg::detail
