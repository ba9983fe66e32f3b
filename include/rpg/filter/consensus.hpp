#pragma once

#include <rpg/core/archive.hpp>
#include <rpg/core/types.hpp>
#include <vector>

namespace rpg::detail {

/// The largest size that more episodes have reached than an adversary may own. It never falls,
/// since a hazard that the policy has learnt to avoid is rare again, and still real.
///
/// Among the latest n episodes, an adversary who owns each with probability ε has fewer than
/// n ε + 3 √(n ε (1 − ε)), but for one time in several hundred.
class Consensus {
 public:
  double level() const { return level_; }

  /// Takes in the sizes of a batch's episodes. `owned` is that ε.
  void add(const Eigen::ArrayXd& sizes, double owned);

  /// The size that the latest episodes show if it is enough to be wrong one time in twenty.
  double likely_level(double owned) const;

  void serialize(Archive& archive);

 private:
  /// The number of episodes that it looks back on.
  static constexpr Index window = 256;

  double reached_by_too_many(double owned, double z) const;

  double level_ = 0;
  std::vector<double> latest_;
};

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/filter/consensus.ipp>
#endif
