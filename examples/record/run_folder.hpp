#pragma once

#include <array>
#include <chrono>
#include <cmath>
#include <filesystem>
#include <optional>
#include <rpg/algorithm/progress.hpp>
#include <rpg/io/checkpoint.hpp>
#include <string>

#include "record/held_folder.hpp"
#include "record/log.hpp"
#include "record/repair_summary.hpp"
#include "setup/cut_summary.hpp"

namespace record {

inline constexpr const char* checkpoint_name = "checkpoint.safetensors";
inline constexpr const char* policy_name = "policy.safetensors";  // of SAC, or with an observer
inline constexpr const char* best_name = "best.safetensors";
inline constexpr const char* settings_name = "settings.toml";

/// A folder in runs/ that did not exist before.
std::filesystem::path new_run_folder(const std::string& name);

/// What a folder is told of its run.
struct Run {
  std::filesystem::path folder;
  std::string settings;  ///< The text of settings.toml.
  bool resumes;
  bool ships_policy;  ///< Whether it will save its policy apart from its checkpoint.
  bool evaluates;
  std::string advice;  ///< What the user can do if the folder has another run.
};

/// A run's files. Whenever it is killed, they have every row up to the checkpoint.
class RunFolder {
 public:
  /// If the folder cannot be used, this throws std::invalid_argument and changes no file.
  RunFolder(const Run& run, const rpg::Progress& from);

  void write(const rpg::Progress& progress);

  /// Notes an evaluation. If it is the best of the run, this keeps the controller and returns true.
  bool add_evaluation(const rpg::Progress& progress, const Eigen::VectorXd& returns,
                      const rpg::io::Checkpoint& controller);

  /// `policy` is null unless the run ships one.
  void save(const rpg::io::Checkpoint& checkpoint, const rpg::io::Checkpoint* policy);

  /// Whether so many seconds have passed since the last save. A large checkpoint is saved less
  /// often, so that saving takes at most a twentieth of the time.
  bool is_save_due(double seconds) const;

  const RepairSummary& repairs() const { return summary_; }
  const setup::CutSummary& cuts() const { return cut_summary_; }

 private:
  using Clock = std::chrono::steady_clock;

  void replace(const char* name, const rpg::io::Checkpoint& checkpoint) const;

  HeldFolder folder_;
  std::array<EarlierRows, 4> earlier_;  // All logs are read before any is written.
  Log metrics_;
  Log cuts_;
  Log repairs_;
  std::optional<Log> evaluations_;
  RepairSummary summary_;
  setup::CutSummary cut_summary_;
  rpg::Index earlier_episodes_;
  double best_return_ = -HUGE_VAL;
  Clock::time_point saved_at_;
  Clock::duration save_took_{};
};

}  // namespace record
