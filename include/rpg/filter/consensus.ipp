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
    if ((e + 1) % stride != 0 && e + 1 < sizes.size()) continue;

    const auto count = static_cast<double>(latest_.size());
    const double most_owned = count * owned + 3 * std::sqrt(count * owned * (1 - owned));
    const Index rank = std::max<Index>(1, static_cast<Index>(most_owned));
    if (rank >= std::ssize(latest_)) continue;
    std::vector<double> sorted = latest_;
    std::nth_element(sorted.begin(), sorted.begin() + rank, sorted.end(), std::greater{});
    level_ = std::max(level_, sorted[rank]);
  }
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
