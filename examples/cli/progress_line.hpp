#pragma once

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <rpg/algorithm/train.hpp>
#include <set>
#include <string>

#include "cli/ranks.hpp"

namespace cli {

/// Shows a run's progress: on a terminal as one line that rewrites itself, elsewhere as plain
/// lines.
class ProgressLine {
 public:
  ProgressLine(rpg::Index first_step, rpg::Index total_steps)
      : first_{first_step}, total_{total_steps} {}

  void show(const rpg::Progress& p) {
    seconds_ += p.collect_seconds + p.update_seconds;
    const double done = std::min(1.0, static_cast<double>(p.steps) / static_cast<double>(total_));
    std::printf("%s%3.0f%%  %td steps  return %.1f", terminal_ ? "\r\x1b[K" : "",
                std::floor(100 * done), p.steps, p.true_return);
    if (p.corrupted_steps > 0) std::printf("  corruption cut %.0f%%", 100 * p.corrupted_cut);
    if (p.corrupted_mended > 0) std::printf(", mended %.0f%%", 100 * p.corrupted_mended);
    if (terminal_ && done < 1) {
      const long left = std::lround(seconds_ * static_cast<double>(total_ - p.steps) /
                                    static_cast<double>(p.steps - first_));
      std::printf("  %ld:%02ld left", left / 60, left % 60);
    }

    // Trouble stays on the screen.
    const bool stuck =
        p.report.outcome != rpg::Outcome::stepped && p.report.outcome != rpg::Outcome::stored;
    if (stuck) std::printf("  no step: %s", std::string{to_string(p.report.outcome)}.c_str());
    if (p.failed_episodes > 0) std::printf("  simulator failed in %td episodes", p.failed_episodes);
    const bool warns = !p.warning.empty() && warnings_.insert(p.warning).second;
    if (!terminal_ || stuck || warns || p.failed_episodes > 0 || done == 1) std::printf("\n");
    if (warns) std::printf("Warning: %s\n", p.warning.c_str());
    static_cast<void>(std::fflush(stdout));
  }

  void show_evaluation(double mean_return, bool is_best) const {
    std::printf("%sEvaluated: mean return %.1f%s\n", terminal_ ? "\r\x1b[K" : "", mean_return,
                is_best ? ", the best so far" : "");
  }

  double seconds() const { return seconds_; }

 private:
  rpg::Index first_;
  rpg::Index total_;
  double seconds_ = 0;
  std::set<std::string> warnings_;  // those that have been printed
  bool terminal_ =
      isatty(STDOUT_FILENO) != 0 && !launched();  // mpirun poses as one, even for a log
};

}  // namespace cli
