#pragma once

#include <concepts>
#include <cstdint>
#include <optional>
#include <rpg/core/archive.hpp>
#include <rpg/core/batch.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/filter/defence.hpp>
#include <rpg/filter/episode_guard.hpp>
#include <rpg/filter/filter.hpp>
#include <rpg/policy/input_change.hpp>
#include <rpg/policy/normaliser.hpp>
#include <rpg/policy/squashed_gaussian.hpp>
#include <rpg/repair/report.hpp>
#include <rpg/replay/buffer.hpp>
#include <rpg/replay/grace.hpp>
#include <rpg/replay/window.hpp>
#include <string>
#include <utility>
#include <vector>

namespace rpg::detail {

/// What became of a batch on its way into the buffer.
struct Admission {
  Vector weights;
  std::vector<Cut> cuts;  ///< Earlier episodes, cut in hindsight, have negative numbers.
  RepairReport repairs;
  std::string warning;
  /// The map of the inputs that keeps a network as it was, if hindsight has moved the normaliser.
  std::optional<InputMap> compensation{};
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
        defence_{std::move(filter), distribution_.space(), seed},
        normaliser_{policy.normaliser()},
        buffer_{policy.observation_size(), action_size(), capacity} {}

  const F& filter() const { return defence_.filter(); }
  /// The largest miss of a reward that the filter believes, if it says so, and else 0.
  double believed_miss() const { return believed_miss_; }
  const ReplayBuffer& buffer() const { return buffer_; }

  /// Also sets `normaliser` to that of all the data so far.
  Admission add(const Batch& batch, Normaliser& normaliser) {
    require_size("an observation", batch.observation_size(), normaliser_.size());
    require_size("an action", batch.action_size(), action_size());
    const bool is_final =
        window_.steps() + batch.steps() >= (windows_ == 0 ? first_window : later_windows);
    // Another filter may have rules that an ordinary step can break.
    constexpr bool may_wait = std::same_as<F, EpisodeGuard> || std::same_as<F, NoFilter>;
    if (may_wait && !is_final && grace_.is_granted(batch, normaliser)) return store_unjudged(batch);

    Defence<F> defence = defence_;
    const Batch window = window_.followed_by(batch);
    Mended mended = defence.mend(window);
    const Verdict verdict = defence.judge(mended, [&](F& filter, Verdict& blank) {
      filter.screen(mended.batch(), blank);
      cut_what_is_not_finite(mended.batch(), blank);
    });
    if constexpr (std::same_as<F, EpisodeGuard>)
      believed_miss_ = detail::believed_miss(defence.filter());

    buffer_.truncate(final_end_);
    if (is_final) revise_the_past(verdict);
    std::optional<InputMap> map = renew_normaliser(mended, verdict, normaliser);
    if (buffer_.size() == 0) buffer_.set_origin(normaliser.mean());
    store(mended.batch(), verdict.weights());
    grace_.renew(mended.batch(), verdict.weights());

    Admission admission{verdict.weights().tail(batch.steps()), verdict.cuts(), mended.report,
                        warnings_ == 0 ? verdict.warning() : "", std::move(map)};
    if (!admission.warning.empty()) warnings_ = 1;
    window_.add(batch, admission.cuts, admission.repairs);
    if (is_final) {
      defence_ = std::move(defence);
      normaliser_ = normaliser;
      final_end_ = buffer_.end();
      window_ = {};
      warnings_ = 0;
      ++windows_;
    }
    return admission;
  }

  void serialize(Archive& archive) {
    defence_.serialize(archive);
    if (archive.restoring()) {
      believed_miss_ = 0;
      warnings_ = 0;
      grace_ = {};
    }
    if (archive.has("believed_miss")) {
      archive("believed_miss", believed_miss_);
      archive.count("warnings", warnings_, 1);
      archive("grace", grace_);
    }
    archive("normaliser", normaliser_);
    archive("buffer", buffer_);
    archive.count("final_end", final_end_, buffer_.end());
    archive.count("windows", windows_);
    Archive window = archive.section("window");
    window_.serialize(window, normaliser_.size(), action_size());
    if (grace_.waiting_steps() > window_.steps())
      refuse("more steps wait for a verdict than the window holds");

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
        if (!is_finite_step(episode, t) && verdict.weights()[step] > 0)
          verdict.scale_step(step, 0, "not finite");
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
      change_.reset();
    }
  }

  /// Sets `normaliser` to that of the full windows and of this one, as it is now judged. New steps
  /// move it slowly, and the networks follow. But a new verdict on earlier steps makes it jump,
  /// which would scramble what they have learnt. So this returns the map that undoes the jump.
  std::optional<InputMap> renew_normaliser(const Mended& mended, const Verdict& verdict,
                                           Normaliser& normaliser) const {
    const Vector weights = verdict.observation_weights();
    Vector new_weights = weights;
    new_weights.head(window_.steps() - grace_.waiting_steps()).setZero();
    Normaliser without_hindsight = std::exchange(normaliser, normaliser_);
    if (!new_weights.isZero(0)) without_hindsight.update(mended.on_scale(), new_weights);
    if (!weights.isZero(0)) normaliser.update(mended.on_scale(), weights);
    mended.adopt_error_codes(normaliser);
    mended.adopt_error_codes(without_hindsight);

    const bool has_jumped = normaliser.mean() != without_hindsight.mean() ||
                            normaliser.variance() != without_hindsight.variance();
    // What the networks have learnt from a false regime is not worth keeping.
    const bool was_false =
        verdict.forgets_values() || verdict.forgets_observations() || verdict.swaps_learner();
    if (!has_jumped || was_false || weights.isZero(0)) return {};
    return compensation(without_hindsight, normaliser, mended.batch(), weights).map;
  }

  Admission store_unjudged(const Batch& batch) {
    Admission admission{Vector::Ones(batch.steps()), {}, {}, ""};
    admission.repairs.mended.resize(defence_.repairs() ? batch.steps() : 0);
    store(batch, admission.weights);
    window_.add(batch, admission.cuts, admission.repairs);
    return admission;
  }

  void store(const Batch& batch, const Vector& weights) {
    add_episodes(batch, weights, distribution_, buffer_);
  }

  SquashedGaussian distribution_;
  // These two have learnt only from the full windows.
  Defence<F> defence_;
  Normaliser normaliser_;

  ReplayBuffer buffer_;
  Index final_end_ = 0;  // The rows from here on are the window's.
  Index windows_ = 0;    // full ones so far
  Window window_;
  Grace grace_;
  Index warnings_ = 0;  // Whether the filter has warned of this window, which it may do many times.
  double believed_miss_ = 0;
  std::optional<Change> change_;
};

}  // namespace rpg::detail
