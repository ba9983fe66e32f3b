#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <rpg/core/archive.hpp>
#include <rpg/core/batch.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/filter/filter.hpp>
#include <rpg/filter/verdict.hpp>
#include <rpg/policy/normaliser.hpp>
#include <rpg/repair/doubts.hpp>
#include <rpg/repair/repair.hpp>
#include <utility>
#include <vector>

namespace rpg::detail {

/// A batch after repair, which the filter has yet to judge. It refers to the batch as it was seen.
struct Mended {
  const Batch& seen;
  std::optional<Batch> changed{};  ///< It is empty if repair has changed nothing.
  RepairReport report{};
  Doubts doubts{};
  std::optional<Repair> repair{};  ///< Repair as it is after learning from this batch.

  const Batch& batch() const { return changed ? *changed : seen; }
  /// The batch from which the normaliser learns.
  const Batch& on_scale() const { return doubts.on_scale ? *doubts.on_scale : batch(); }

  /// Has a normaliser read each error code as a missing reading, and each measurement as it is.
  void adopt_error_codes(Normaliser& normaliser) const {
    for (const Index channel : doubts.measuring_channels) normaliser.clear_error_code(channel);
    for (const ErrorCode& code : report.error_codes)
      normaliser.set_error_code(code.channel, code.value);
  }
};

/// Repair and then the filter: the one stage through which every learner takes its data.
template <class F>
class Defence {
 public:
  template <class Actions>
  Defence(F filter, const Actions& actions, std::uint64_t seed)
      : filter_{validated(std::move(filter))} {
    if (std::optional<RepairOptions> options = repair_options_of(filter_)) {
      options->seed += seed;
      repair_ = fresh_repair_ = Repair{actions, *options};
    }
  }

  const F& filter() const { return filter_; }
  bool repairs() const { return repair_.has_value(); }

  /// Mends single readings and rewards, if the filter has asked for that. Nothing is learnt yet.
  Mended mend(const Batch& batch) const {
    Mended mended{.seen = batch, .repair = repair_};
    if (mended.repair) mended.changed = mended.repair->mend(batch, mended.report, mended.doubts);
    return mended;
  }

  /// Has the filter weigh the steps, by ask(filter, verdict). Repair keeps what it has learnt from
  /// the batch only if some of that is kept. The verdict refers to `mended`.
  template <class Ask>
  Verdict judge(Mended& mended, const Ask& ask) {
    Verdict verdict{mended.batch(), mended.doubts};
    ask(filter_, verdict);
    if (!verdict.weights().isZero(0)) repair_ = mended.repair;
    if (verdict.forgets_values() || verdict.swaps_learner()) repair_ = fresh_repair_;
    // Luck that the filter believes in full is a part of the task, and no finding.
    if ((verdict.weights().array() == 1).all())
      std::erase_if(mended.report.findings, [](const Finding& found) { return !found.mended(); });
    return verdict;
  }

  /// `learner` is the section of the learner that it serves.
  void serialize(Archive& learner) {
    Archive filter = learner.section("filter");
    serialize_filter(filter_, filter);
    // A checkpoint need not have repair, which then starts afresh.
    if (learner.restoring()) repair_ = fresh_repair_;
    if (repair_ && learner.has("repair")) repair_->serialize(learner);
  }

 private:
  F filter_;
  std::optional<Repair> fresh_repair_;
  std::optional<Repair> repair_;
};

}  // namespace rpg::detail
