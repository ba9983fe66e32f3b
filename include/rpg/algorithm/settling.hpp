#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/core/archive.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/types.hpp>

namespace rpg::detail {

/// Shortens a learner's steps as it masters a task.
///
/// Once all returns are alike, the advantages are tiny. To standardise them, as PPO and Adam both
/// do, would keep the steps at full length, and the policy would wander until it failed. A plain
/// gradient step shrinks with the advantages instead. So with σ for their latest size, and σ* for
/// the most that three batches in a row have shown, the steps are multiplied by min(1, 4σ / σ*).
class Settling {
 public:
  double factor() const { return peak_ > 0 ? std::min(1.0, slack * sizes_[0] / peak_) : 1; }

  /// Takes the root mean square of a batch's advantages.
  void add(double size) {
    if (!std::isfinite(size)) return;
    sizes_ = {size, sizes_[0], sizes_[1]};
    peak_ = std::max(decay * peak_, sizes_.minCoeff());
  }

  void serialize(Archive& archive) {
    archive("sizes", sizes_);
    archive("peak", peak_);
    for (const double size : {sizes_[0], sizes_[1], sizes_[2], peak_})
      require_in("the size of the advantages", size, non_negative);
  }

 private:
  static constexpr double slack = 4;     // The size varies about this much while a task is learnt.
  static constexpr double decay = 0.99;  // σ* fades, so that finer rewards get their turn.

  Eigen::Vector3d sizes_ = Eigen::Vector3d::Zero();  // The latest comes first.
  double peak_ = 0;
};

}  // namespace rpg::detail
