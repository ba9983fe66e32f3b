#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <rpg/filter/consensus.hpp>

namespace rpg::detail {

RPG_INLINE void Consensus::add(const Eigen::ArrayXd& sizes, double owned) {
  // It looks again after every few episodes, so that the size of the batches does not matter.
  constexpr Index stride = 8;
  for (Index e = 0; e < sizes.size(); ++e) {
    if (std::ssize(latest_) == window) latest_.erase(latest_.begin());
    latest_.push_back(sizes[e]);
    if ((e + 1) % stride == 0 || e + 1 == sizes.size())
      level_ = std::max(level_, reached_by_too_many(owned, 3));
  }
}

RPG_INLINE double Consensus::likely_level(double owned) const {
  constexpr double one_in_twenty = 1.645;  // the normal quantile
  return reached_by_too_many(owned, one_in_twenty);
}

/// The largest size that over n ε + z √(n ε (1 − ε)) of the latest episodes have reached.
RPG_INLINE double Consensus::reached_by_too_many(double owned, double z) const {
  const auto count = static_cast<double>(latest_.size());
  const double most_owned = count * owned + z * std::sqrt(count * owned * (1 - owned));
  const Index rank = std::max<Index>(1, static_cast<Index>(most_owned));
  if (rank >= std::ssize(latest_)) return 0;
  std::vector<double> sorted = latest_;
  std::nth_element(sorted.begin(), sorted.begin() + rank, sorted.end(), std::greater{});
  return sorted[rank];
}

RPG_INLINE void Consensus::serialize(Archive& archive) {
  Index count = std::ssize(latest_);
  archive.count("episodes", count, window);
  latest_.resize(count);
  Eigen::Map<Eigen::VectorXd> sizes{latest_.data(), count};
  archive("latest", sizes);
  archive("level", level_);
}

}  // namespace rpg::detail
