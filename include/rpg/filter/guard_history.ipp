#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/core/limits.hpp>
#include <rpg/filter/guard_history.hpp>
#include <string>

namespace rpg::detail {

RPG_INLINE double signal_gap(const Profile& a, const Profile& b, Index signal) {
  const Spread Profile::*part = signal == 0 ? &Profile::reward : &Profile::observation;
  const Index j = std::max<Index>(0, signal - 1);
  const auto ratio = [&](const Spread& x, const Spread& from) {
    const double distance = x.distance(j, from.centre[j]);
    return distance > from.width[j] ? distance / from.width[j] : 1;
  };
  return std::max(ratio(a.*part, b.*part), ratio(b.*part, a.*part));
}

RPG_INLINE void GuardHistory::accept(Profile batch) {
  refused_ = 0;
  batches_.push_back(std::move(batch));
  if (std::ssize(batches_) > memory) batches_.erase(batches_.begin());
}

RPG_INLINE Eigen::ArrayX<bool> GuardHistory::has_shrunk(const Profile& openings) const {
  constexpr double drop = 4;
  Eigen::ArrayX<bool> shrunk(1 + openings.observation.centre.size());
  shrunk[0] = openings_ && has_fallen(openings.reward, openings_->reward, 0, drop);
  for (Index j = 0; j + 1 < shrunk.size(); ++j)
    shrunk[1 + j] = openings_ && has_fallen(openings.observation, openings_->observation, j, drop);
  return shrunk;
}

RPG_INLINE bool GuardHistory::is_out_of_patience(Index patience) const {
  return refused_ > patience || (std::ssize(batches_) < memory && refused_ > std::ssize(batches_));
}

RPG_INLINE void GuardHistory::believe_change(const Profile& now, Verdict& verdict) {
  if (std::ssize(batches_) == memory && !(other_regime_ && probation_ > 0)) {
    other_regime_ = usual();
    changed_signal_ = most_changed_signal(now, *other_regime_);
    verdict.save_learner();
  }
  batches_.clear();
  probation_ = probation;
}

RPG_INLINE std::optional<std::string_view> GuardHistory::review(const Profile& now,
                                                                const Eigen::ArrayX<bool>& suspect,
                                                                Verdict& verdict) {
  if (empty()) return {};
  if (is_back_in_other_regime(now)) {
    batches_.assign(memory, *std::exchange(other_regime_, usual()));
    refused_ = probation_ = 0;
    verdict.swap_learner();
    return "the data are as before the last change, so the learner from then is restored";
  }
  if (probation_ == 0) return {};
  --probation_;
  if (suspect[0] && has_fallen(now.reward, latest().reward, 0, collapse)) verdict.forget_values();
  for (Index j = 0; j + 1 < suspect.size(); ++j) {
    if (suspect[1 + j] && has_fallen(now.observation, latest().observation, j, collapse))
      verdict.forget_observations();
  }
  if (verdict.forgets_values() || verdict.forgets_observations()) batches_.clear();
  if (verdict.forgets_values()) return "the critic had learnt from false rewards";
  return {};
}

RPG_INLINE void GuardHistory::serialize(Archive& archive) {
  Index batches = std::ssize(batches_);
  Index size = observation_size();
  for (const auto* kept : {&other_regime_, &openings_}) {
    if (*kept) size = (*kept)->observation.centre.size();
  }
  archive.count("batches", batches, memory);
  archive.count("observation_size", size, static_cast<Index>(limits::space.high));
  archive.count("doubted", refused_);
  archive.count("probation", probation_, probation);
  batches_.resize(batches);
  for (Index i = 0; i < batches; ++i) {
    Archive batch = archive.section("history." + std::to_string(i));
    batches_[i].serialize(batch, size);
  }

  if (archive.restoring()) openings_.reset();
  if (archive.restoring() && archive.has("openings")) openings_.emplace();
  Archive openings = archive.section("openings");
  if (openings_) openings_->serialize(openings, size);

  if (archive.restoring()) other_regime_.reset();
  if (archive.restoring() && archive.has("other_world")) other_regime_.emplace();
  if (!other_regime_) return;
  Archive other = archive.section("other_world");
  other_regime_->serialize(other, size);
  other.count("changed_signal", changed_signal_, size);
}

/// The RMS of signal j has fallen by a factor of more than `drop`.
RPG_INLINE bool GuardHistory::has_fallen(const Spread& now, const Spread& before, Index j,
                                         double drop) {
  return drop * now.distance(j, 0) < before.distance(j, 0);
}

/// A signal that stands still in one profile has an infinite gap, even if it is only a contact
/// force. So it is chosen only if no other signal has changed much.
RPG_INLINE Index GuardHistory::most_changed_signal(const Profile& a, const Profile& b) {
  const auto size = [&](Index signal) {
    const double gap = signal_gap(a, b, signal);
    return std::isinf(gap) ? sudden : gap;
  };
  Index most = 0;
  for (Index signal = 1; signal <= a.observation.centre.size(); ++signal) {
    if (size(signal) > size(most)) most = signal;
  }
  return most;
}

/// Whether the signal that changed has jumped by a gap of over 4, and is now less than half of
/// that gap from the other regime.
RPG_INLINE bool GuardHistory::is_back_in_other_regime(const Profile& now) const {
  if (!other_regime_) return false;
  const double jump = signal_gap(now, latest(), changed_signal_);
  return jump > sudden && 2 * signal_gap(now, *other_regime_, changed_signal_) < jump;
}

}  // namespace rpg::detail
