#pragma once

#include <optional>
#include <rpg/core/archive.hpp>
#include <rpg/filter/profile.hpp>
#include <rpg/filter/verdict.hpp>
#include <string_view>
#include <utility>
#include <vector>

namespace rpg::detail {

/// How many times one signal's spread differs between two profiles: the larger of
/// RMS_a(x − μ_b) / σ_b and RMS_b(x − μ_a) / σ_a. Signal 0 is the reward, and j + 1 is channel j.
double signal_gap(const Profile& a, const Profile& b, Index signal);

/// What EpisodeGuard remembers: the typical episode of each of the last batches that it accepted.
class GuardHistory {
 public:
  bool empty() const { return batches_.empty(); }
  Index observation_size() const { return empty() ? 0 : latest().observation.centre.size(); }
  Profile usual() const { return median_profile(batches_); }
  const Profile& latest() const { return batches_.back(); }
  const std::vector<Profile>& batches() const { return batches_; }

  void accept(Profile batch);

  /// Remembers how the episodes of the batch that it has just accepted began.
  void accept_openings(Profile openings) { openings_ = std::move(openings); }

  /// For the reward and then each channel, whether episodes now begin with it under a quarter of
  /// the size that they did. A broken sensor changes an episode's first step as much as any other,
  /// but a better policy hardly can.
  Eigen::ArrayX<bool> has_shrunk(const Profile& openings) const;

  void refuse() { ++refused_; }

  /// Whether it has refused more batches in a row than `patience`, or than it has yet accepted.
  bool is_out_of_patience(Index patience) const;

  /// Accepts that the data have changed to a new regime, `now`. In case that is only an outage, the
  /// learner is saved, unless the regime that it knows is itself new.
  void believe_change(const Profile& now, Verdict& verdict);

  /// Whether `now` shows that the learner has learnt from false data. If so it tells the learner
  /// what to undo, and may give a reason why the batch's advantages cannot be used. `suspect` says
  /// for the reward and then each channel whether its collapse would show that.
  std::optional<std::string_view> review(const Profile& now, const Eigen::ArrayX<bool>& suspect,
                                         Verdict& verdict);

  void serialize(Archive& archive);

 private:
  // The number of batches remembered. With nine, four bad ones do not move the median.
  static constexpr Index memory = 9;
  // For this many batches after a start, the history itself may turn out to be false.
  static constexpr Index probation = 20;

  // On-policy learning never shrinks a signal by this factor in one batch.
  static constexpr double collapse = 8;

  static bool has_fallen(const Spread& now, const Spread& before, Index j, double drop);
  static Index most_changed_signal(const Profile& a, const Profile& b);
  bool is_back_in_other_regime(const Profile& now) const;

  // Neighbouring batches that differ by a larger gap have jumped, and not drifted.
  static constexpr double sudden = 4;

  std::vector<Profile> batches_;
  Index refused_ = 0;            // the batches since the last one that was accepted
  Index probation_ = probation;  // how many more batches may overturn the history
  /// What was usual when the learner was saved, and the signal that then changed most.
  std::optional<Profile> other_regime_;
  Index changed_signal_ = 0;
  std::optional<Profile> openings_;  // How episodes began in the last batch. Only Sac uses it.
};

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/filter/guard_history.ipp>
#endif
