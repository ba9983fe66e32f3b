#pragma once

#include <algorithm>
#include <cstdint>
#include <rpg/core/archive.hpp>
#include <rpg/core/batch.hpp>
#include <rpg/filter/verdict.hpp>
#include <rpg/repair/report.hpp>
#include <vector>

namespace rpg::detail {

/// The latest episodes as they came in, while their verdict may still change, and what has been
/// reported of them so far.
class Window {
 public:
  /// No window that is kept has as many steps.
  static constexpr Index most_steps = 16'000;

  Index steps() const { return steps_; }

  /// Its episodes, and then those of `batch`.
  Batch followed_by(const Batch& batch) const;

  /// Takes in a batch. Given the cuts and repairs of `followed_by(batch)`, it leaves those that
  /// are news. Episodes are then counted from the batch's first, so earlier ones are negative.
  void add(const Batch& batch, std::vector<Cut>& cuts, RepairReport& repairs);

  void serialize(Archive& archive, Index observation_size, Index action_size);

 private:
  using Table = Eigen::Matrix<std::int64_t, Eigen::Dynamic, Eigen::Dynamic>;

  void serialize_shapes(Archive& archive, Index observation_size, Index action_size);

  /// One member of all episodes, as a single vector.
  template <class Dense>
  void serialize_joined(Archive& archive, const char* name, Dense Episode::*member) {
    std::vector<Dense*> parts;
    Index size = 0;
    for (Episode& episode : episodes_) {
      parts.push_back(&(episode.*member));
      size += parts.back()->size();
    }
    Eigen::VectorX<typename Dense::Scalar> joined(size);
    auto* next = joined.data();
    for (std::size_t i = 0; i < parts.size() && !archive.restoring(); ++i)
      next = std::copy_n(parts[i]->data(), parts[i]->size(), next);
    archive(name, joined);
    for (std::size_t i = 0; i < parts.size() && archive.restoring(); next += parts[i++]->size())
      std::copy_n(next, parts[i]->size(), parts[i]->data());
  }

  void serialize_findings(Archive& archive, Index observation_size);

  std::vector<Episode> episodes_;
  Index steps_ = 0;
  std::vector<bool> was_cut_;
  RepairReport reported_;
};

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/replay/window.ipp>
#endif
