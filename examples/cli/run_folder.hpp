#pragma once

#include <array>
#include <filesystem>
#include <rpg/algorithm/progress.hpp>
#include <rpg/io/checkpoint.hpp>
#include <string>

#include "cli/held_folder.hpp"
#include "cli/log.hpp"
#include "cli/repair_summary.hpp"
#include "cli/settings.hpp"
#include "setup/cut_summary.hpp"

namespace cli {

inline constexpr const char* checkpoint_name = "checkpoint.safetensors";
inline constexpr const char* policy_name = "policy.safetensors";  // of SAC, or with an observer
inline constexpr const char* settings_name = "settings.toml";

/// A folder in runs/ that did not exist before.
std::filesystem::path new_run_folder(const std::string& name);

/// A run's files. Whenever it is killed, they have every row up to the checkpoint.
class RunFolder {
 public:
  /// If the folder cannot be used, this throws std::invalid_argument and changes no file.
  RunFolder(const Settings& settings, bool resume, const rpg::Progress& from);

  void write(const rpg::Progress& progress);
  void save(const rpg::io::Checkpoint& checkpoint, const char* name) const;

  const RepairSummary& repairs() const { return summary_; }
  const setup::CutSummary& cuts() const { return cut_summary_; }

 private:
  HeldFolder folder_;
  std::array<EarlierRows, 3> earlier_;  // All three logs are read before any is written.
  Log metrics_;
  Log cuts_;
  Log repairs_;
  RepairSummary summary_;
  setup::CutSummary cut_summary_;
  rpg::Index earlier_episodes_;
};

}  // namespace cli
