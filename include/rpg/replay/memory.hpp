#pragma once

#include <cmath>
#include <cstdint>
#include <limits>
#include <optional>
#include <rpg/core/archive.hpp>
#include <rpg/core/batch.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/filter/filter.hpp>
#include <rpg/policy/normaliser.hpp>
#include <rpg/policy/squashed_gaussian.hpp>
#include <rpg/repair/repair.hpp>
#include <rpg/replay/buffer.hpp>
#include <rpg/replay/window.hpp>
#include <utility>
#include <vector>

namespace rpg::detail {

/// What became of a batch on its way into the buffer.
struct Admission {
  Vector weights;
  std::vector<Cut> cuts;  ///< Earlier episodes, cut in hindsight, have negative numbers.
  RepairReport repairs;
};

/// A replay buffer with repair and a filter before it, and the normaliser of what they let in.
///
/// An off-policy batch may be a single episode, which is too little to judge by. So episodes gather
/// in a window. With each batch, copies of the defences judge the whole window again, and its rows
/// in the buffer are written anew. Only a full window's verdict is final, and only from that do the
/// defences learn. The first window is the longest, since nothing earlier says what is usual.
template <ReplayFilter F>
class ReplayMemory {
 public:
  ReplayMemory(const SquashedGaussianPolicy& policy, F filter, Index capacity, std::uint64_t seed)
      : distribution_{policy.distribution()},
        filter_{validated(std::move(filter))},
        normaliser_{policy.normaliser()},
        buffer_{policy.observation_size(), action_size(), capacity} {
    if (std::optional<RepairOptions> options = repair_options_of(filter_)) {
      options->seed += seed;
      repair_.emplace(distribution_.space(), *options);
    }
  }

  const F& filter() const { return filter_; }
  const ReplayBuffer& buffer() const { return buffer_; }

  /// Also sets `normaliser` to that of all the data so far.
  Admission add(const Batch& batch, Normaliser& normaliser) {
    require_size("an observation", batch.observation_size(), normaliser_.size());
    require_size("an action", batch.action_size(), action_size());
    F filter = filter_;
    std::optional<Repair> repair = repair_;
    Repaired judged{window_.followed_by(batch), {}};
    if (repair) judged = repair->mend(judged.batch);
    Verdict verdict{judged.batch};
    filter.screen(judged.batch, verdict);
    cut_what_is_not_finite(judged.batch, verdict);

    const bool is_final = judged.batch.steps() >= (windows_ == 0 ? first_window : later_windows);
    buffer_.truncate(final_end_);
    if (is_final) revise_the_past(verdict);
    normaliser = normaliser_;
    if (!verdict.observation_weights().isZero(0))
      normaliser.update(judged.batch, verdict.observation_weights());
    for (const ErrorCode& code : judged.report.error_codes)
      normaliser.set_error_code(code.channel, code.value);
    if (buffer_.size() == 0) buffer_.set_origin(normaliser.mean());
    store(judged.batch, verdict.weights());

    Admission admission{verdict.weights().tail(batch.steps()), verdict.cuts(), judged.report};
    window_.add(batch, admission.cuts, admission.repairs);
    if (is_final) {
      filter_ = std::move(filter);
      repair_ = std::move(repair);
      normaliser_ = normaliser;
      final_end_ = buffer_.end();
      window_ = {};
      ++windows_;
    }
    return admission;
  }

  void serialize(Archive& archive) {
    Archive filter = archive.section("filter");
    serialize_filter(filter_, filter);
    if (repair_) repair_->serialize(archive);
    archive("normaliser", normaliser_);
    archive("buffer", buffer_);
    archive.count("final_end", final_end_, buffer_.end());
    archive.count("windows", windows_);
    Archive window = archive.section("window");
    window_.serialize(window, normaliser_.size(), action_size());

    if (archive.restoring()) change_.reset();
    if (archive.restoring() && archive.has("change")) change_ = Change{0, normaliser_};
    if (!change_) return;
    archive.count("change.row", change_->row, final_end_);
    archive("change.normaliser", change_->normaliser);
  }

 private:
  static constexpr Index first_window = Window::most_steps;
  static constexpr Index later_windows = 4000;  // steps, as in an on-policy batch

  /// Where the buffer ended, and what the normaliser was, when the filter last believed a change.
  struct Change {
    Index row;
    Normaliser normaliser;
  };

  Index action_size() const { return distribution_.space().size(); }

  /// One such step would spoil the critics for good, so not even NoFilter lets it in.
  static void cut_what_is_not_finite(const Batch& batch, Verdict& verdict) {
    for (Index e = 0; e < batch.size(); ++e) {
      const Episode& episode = batch[e];
      for (Index t = 0; t < episode.steps(); ++t) {
        const Index step = batch.first_step(e) + t;
        const bool finite = std::abs(episode.rewards[t]) <= std::numeric_limits<float>::max() &&
                            episode.observations.col(t).allFinite() &&
                            episode.observations.col(t + 1).allFinite() &&
                            episode.actions.col(t).allFinite();
        if (!finite && verdict.weights()[step] > 0) verdict.scale_step(step, 0, "not finite");
      }
    }
  }

  /// Where an on-policy learner would undo what it learnt from false data, the data are dropped.
  void revise_the_past(const Verdict& verdict) {
    if (verdict.forgets_values() || verdict.forgets_observations()) {
      buffer_.truncate(0);
      normaliser_.reset();
      change_.reset();
    }
    if (verdict.saves_learner()) change_ = Change{buffer_.end(), normaliser_};
    if (verdict.swaps_learner() && change_) {
      buffer_.truncate(change_->row);
      normaliser_ = change_->normaliser;
    }
  }

  void store(const Batch& batch, const Vector& weights) {
    for (Index e = 0; e < batch.size(); ++e) {
      const auto own = weights.segment(batch.first_step(e), batch[e].steps());
      if (own.isZero(0)) continue;
      Matrix actions = batch[e].actions;
      for (Index i = 0; i < actions.size(); ++i)
        actions(i) = distribution_.shrunk(i % actions.rows(), actions(i));
      buffer_.add(batch[e], actions, own);
    }
  }

  SquashedGaussian distribution_;
  // These three have learnt only from the full windows.
  F filter_;
  std::optional<Repair> repair_;
  Normaliser normaliser_;

  ReplayBuffer buffer_;
  Index final_end_ = 0;  // The rows from here on are the window's.
  Index windows_ = 0;    // full ones so far
  Window window_;
  std::optional<Change> change_;
};

}  // namespace rpg::detail
