#pragma once

#include <cstdint>
#include <rpg/core/batch.hpp>
#include <rpg/core/spaces.hpp>
#include <rpg/core/thread_pool.hpp>
#include <rpg/filter/defence.hpp>
#include <rpg/filter/verdict.hpp>
#include <rpg/offline/log_table.hpp>
#include <rpg/offline/report.hpp>
#include <vector>

namespace rpg::detail {

/// A whole log on its way through the defences.
class DefendedLog {
 public:
  /// If it `mends`, it takes out the faults of single sensors, and then noise in whole rows.
  DefendedLog(const Batch& log, bool mends, std::uint64_t seed, ThreadPool& pool);

  /// The least and the most of each action, over the steps that have weight.
  Box range_of_actions() const;

  /// Takes the log through repair and a filter. They judge batches of stretches that are drawn at
  /// random, so that each batch is like the whole, and the order of the log means nothing to them.
  template <class F>
  void pass_through(Defence<F>& defence) {
    for (const std::vector<Stretch>& stretches : batches()) {
      const Batch batch = copy_of(stretches);
      Mended mended = defence.mend(batch);
      const Verdict verdict = defence.judge(
          mended, [&](F& filter, Verdict& blank) { filter.screen(mended.batch(), blank); });
      take_back(stretches, mended, verdict);
    }
    cut_what_is_not_finite();
  }

  std::vector<Episode> episodes;
  Vector weights;              ///< For each step.
  Vector observation_weights;  ///< The same for the normaliser.
  std::vector<ErrorCode> error_codes;
  OfflineReport report;

 private:
  /// Some steps of an episode.
  struct Stretch {
    Index episode;
    Index first;
    Index steps;
  };

  void mend(LogTable& table, ThreadPool& pool);
  void check_sensors(LogTable& table, ThreadPool& pool);
  void doubt(const LogTable& table, Index row, bool is_reading);
  std::vector<std::vector<Stretch>> batches() const;
  Batch copy_of(const std::vector<Stretch>& stretches) const;
  void take_back(const std::vector<Stretch>& stretches, const Mended& mended,
                 const Verdict& verdict);
  void cut_what_is_not_finite();

  std::uint64_t seed_;
  std::vector<Index> first_steps_;
};

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/offline/defended_log.ipp>
#endif
