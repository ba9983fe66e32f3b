#pragma once

#include <memory>
#include <optional>
#include <rpg/core/archive.hpp>
#include <rpg/core/batch.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/spaces.hpp>
#include <rpg/repair/doubts.hpp>
#include <rpg/repair/options.hpp>
#include <rpg/repair/report.hpp>
#include <variant>

namespace rpg {
namespace detail {
class RewardRepair;
struct ChannelRecords;
}  // namespace detail

/// A batch with its false readings and rewards replaced, and what they were.
struct Repaired {
  Batch batch;
  RepairReport report;
};

/// Mends single readings and rewards, and leaves the rest of each episode as it is. It is told no
/// rate of faults, and knows no learner: the actions may come from any policy. docs/repair.md gives
/// the rules, and their limits.
class Repair {
 public:
  Repair() = default;
  explicit Repair(const RepairOptions& options) : options_{detail::validated(options)} {}

  /// With the task's action space it predicts the rewards better.
  explicit Repair(Box actions, const RepairOptions& options = {});
  explicit Repair(Discrete actions, const RepairOptions& options = {});
  explicit Repair(MultiDiscrete actions, const RepairOptions& options = {});

  /// It learns the rewards as it goes, so give one Repair the batches of one task, in order.
  Repaired mend(const Batch& batch);

  /// For the learners, and not part of the interface. It also says what the filter needs to know,
  /// and makes no copy of a batch that needs no change.
  std::optional<Batch> mend(const Batch& batch, RepairReport& report, detail::Doubts& doubts);

  void serialize(Archive& archive);

 private:
  RepairOptions options_;
  std::variant<std::monostate, Box, MultiDiscrete> actions_;
  // These are held by pointer, so that only repair.ipp needs the rules. Copies of a Repair share
  // them, and so each batch makes new ones.
  std::shared_ptr<detail::ChannelRecords> channels_;
  std::shared_ptr<detail::RewardRepair> rewards_;
};

}  // namespace rpg

#ifndef RPG_COMPILED
#include <rpg/repair/repair.ipp>
#endif
