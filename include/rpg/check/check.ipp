#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/check/check.hpp>
#include <rpg/check/codes.hpp>
#include <rpg/check/conclusion.hpp>
#include <rpg/check/drifts.hpp>
#include <rpg/check/offsets.hpp>
#include <rpg/check/repeats.hpp>
#include <rpg/check/review.hpp>
#include <rpg/check/smoother.hpp>
#include <rpg/check/spikes.hpp>
#include <rpg/check/timeline.hpp>
#include <rpg/core/errors.hpp>
#include <utility>

namespace rpg {
namespace detail::logs {

class Checker {
 public:
  Checker(const Eigen::Ref<const Eigen::MatrixXd>& log, const CheckOptions& options)
      : log_{log}, pool_{options.threads} {
    table_.values = log;
    table_.is_action.resize(log.cols());
    for (const Index j : options.actions) table_.is_action[j] = true;
    mark_breaks(options.breaks);
  }

  CheckedLog run() {
    find_without_model();
    take_out_apparent_spikes(table_, modelled_);
    // The model and the faults are estimated in turn (Chen and Liu, 1993). Each round judges the
    // readings afresh, so that what a poor first model got wrong does not stand.
    constexpr int rounds = 3;
    for (int round = 0; round < rounds; ++round) {
      const Autoregression model = Autoregression::fit(table_, false, pool_);
      // The second model is fitted block by block, and so is blind to a sensor's slow errors.
      const Autoregression steady = Autoregression::fit(table_, true, pool_);
      Residuals residuals{table_, model, pool_};
      smooth_unknown(residuals);
      if (round == 0) review(log_, residuals, plain_);
      const Significance significance{log_, residuals, modelled_, pool_};
      forget_modelled(residuals);
      const JumpHabits habits{residuals, pool_};
      take_out_drifts(residuals, steady, habits, modelled_, pool_);
      for (int sweep = 0; sweep < 2; ++sweep) {
        take_out_offsets(residuals, habits, modelled_, pool_);
        take_out_spikes(residuals, significance, modelled_, pool_);
      }
      review_spikes(log_, residuals, modelled_);
      if (round + 1 < rounds) {
        // Estimates that have seen the future would teach the next model to read it.
        model.predict_unknown(table_);
        continue;
      }
      smooth_unknown(residuals);
      for (Suspect& suspect : plain_) {
        if (suspect.fault == LogFault::saturation) move_beyond_limit(log_, suspect, residuals);
      }
    }
    plain_.insert(plain_.end(), modelled_.begin(), modelled_.end());
    return conclude(log_, std::move(table_.values), plain_);
  }

 private:
  void mark_breaks(std::vector<Index> breaks) {
    breaks.push_back(0);
    std::sort(breaks.begin(), breaks.end());
    breaks.erase(std::unique(breaks.begin(), breaks.end()), breaks.end());
    const Index typical_run = table_.rows() / std::ssize(breaks);
    table_.lags = std::clamp<Index>(std::min(table_.rows() / 50, typical_run / 5), 1, 4);
    table_.is_predicted.setConstant(table_.rows(), true);
    for (const Index row : breaks) {
      const Rows after = table_.within(row, row + table_.lags);
      table_.is_predicted.segment(after.first, after.size()).setConstant(false);
    }
  }

  void find_without_model() {
    constexpr double largest = 1e100;  // Squares of such numbers still fit a double.
    const auto take_out = [&](Suspect suspect) {
      suspect.for_each_row([&](Index t) { table_.values(t, suspect.column) = not_a_number; });
      if (!suspect.stretches.empty()) plain_.push_back(std::move(suspect));
    };
    for (Index j = 0; j < table_.columns(); ++j) {
      const auto is_gap = [&](Index t) { return std::isnan(log_(t, j)); };
      const auto is_huge = [&](Index t) { return std::abs(log_(t, j)) > largest; };
      take_out({j, LogFault::gap, stretches_where(table_.all(), is_gap)});
      take_out({.column = j,
                .fault = LogFault::code,
                .stretches = stretches_where(table_.all(), is_huge),
                .is_sure = true});
    }
    table_.profiles.resize(table_.columns());
    pool_.run(table_.columns(), [&](Index j, Index /*worker*/) {
      table_.profiles[j] = Profile::of(table_.values.col(j));
    });
    for (Suspect& code : take_out_codes(table_, pool_)) plain_.push_back(std::move(code));

    std::vector<Suspects> repeats(table_.columns());
    pool_.run(table_.columns(),
              [&](Index j, Index /*worker*/) { repeats[j] = find_repeats(table_, j); });
    for (Suspects& own : repeats) {
      for (Suspect& suspect : own) take_out(std::move(suspect));
    }
    table_.unknown = table_.values.array().isNaN();
    // A column with no sound reading has nothing to be mended from.
    for (Suspect& suspect : plain_) suspect.mended = suspect.stretches[0].size() < table_.rows();
    interpolate_unknown(table_);
  }

  void forget_modelled(Residuals& residuals) {
    for (const Suspect& suspect : modelled_) {
      const Index j = suspect.column;
      suspect.for_each_row([&](Index t) {
        if (suspect.fault == LogFault::spike) table_.unknown(t, j) = false;
        const double error =
            table_.unknown(t, j) ? suspect.error.in_row(t) : log_(t, j) - table_.values(t, j);
        residuals.shift(t, j, error);
        if (!table_.unknown(t, j)) table_.values(t, j) = log_(t, j);
      });
    }
    modelled_.clear();
  }

  const Eigen::Ref<const Eigen::MatrixXd>& log_;
  ThreadPool pool_;
  Table table_;
  Suspects plain_;     // found with no model
  Suspects modelled_;  // found in this round
};

/// The check of a log whose newest row comes first.
inline CheckedLog check_reversed(const Eigen::Ref<const Eigen::MatrixXd>& log,
                                 CheckOptions options) {
  const Index last = log.rows() - 1;
  for (Index& row : options.breaks) row = log.rows() - row;
  const Eigen::MatrixXd reversed = log.colwise().reverse();
  CheckedLog checked = Checker{reversed, options}.run();
  for (Index j = 0; j < log.cols(); ++j) {
    std::reverse(&checked.mended(0, j), &checked.mended(last, j) + 1);
    std::reverse(&checked.mask(0, j), &checked.mask(last, j) + 1);
  }
  for (LogFinding& finding : checked.findings)
    finding.last = last - std::exchange(finding.first, last - finding.last);
  sort_by_row(checked.findings);
  return checked;
}

}  // namespace detail::logs

RPG_INLINE void detail::require_log_size(Index rows, Index columns) {
  require_in("the number of rows", rows, at_least_one);
  require_in("the number of columns", columns, {'[', 1, limits::log_columns, ']'});
  require_in("the number of cells", rows * columns, {'[', 1, limits::log_cells, ']'});
}

RPG_INLINE CheckedLog check(const Eigen::Ref<const Eigen::MatrixXd>& log,
                            const CheckOptions& options) {
  detail::require_log_size(log.rows(), log.cols());
  detail::require_in("threads", options.threads, detail::limits::threads);
  for (const Index j : options.actions) detail::require_index("an action's column", j, log.cols());
  for (const Index t : options.breaks) detail::require_index("a break's row", t, log.rows());
  if (options.times.size() > 0) detail::require_size("times", options.times.size(), log.rows());

  detail::logs::Timeline timeline{options.times};
  CheckOptions own{options.actions, {}, std::move(timeline.breaks), options.threads};
  own.breaks.insert(own.breaks.end(), options.breaks.begin(), options.breaks.end());
  return timeline.is_reversed ? detail::logs::check_reversed(log, std::move(own))
                              : detail::logs::Checker{log, own}.run();
}

}  // namespace rpg
