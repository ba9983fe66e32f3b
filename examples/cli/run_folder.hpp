#pragma once

#include <sys/file.h>

#include <filesystem>
#include <fstream>
#include <rpg/algorithm/progress.hpp>
#include <rpg/io/checkpoint.hpp>
#include <stdexcept>
#include <string>
#include <system_error>

#include "cli/config.hpp"
#include "cli/join.hpp"
#include "cli/log.hpp"
#include "cli/repair_log.hpp"

namespace cli {

inline constexpr const char* checkpoint_name = "checkpoint.safetensors";
inline constexpr const char* settings_name = "settings.toml";

/// A folder in runs/ that did not exist before.
inline std::filesystem::path new_run_folder(const std::string& name) {
  std::filesystem::create_directories("runs");
  for (int copy = 1;; ++copy) {
    std::filesystem::path folder = std::filesystem::path{"runs"} / name;
    if (copy > 1) (folder += '.') += std::to_string(copy);
    if (std::filesystem::create_directory(folder)) return folder;
  }
}

/// The right to write in a folder, which one process has at a time. It ends with the process.
class FolderLock {
 public:
  FolderLock(const std::filesystem::path& folder, bool resume)
      : folder_{created(folder), O_RDONLY} {
    // Some network file systems have no locks, and the run then goes ahead without.
    if (::flock(folder_.descriptor(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
      throw std::invalid_argument("another run is writing in " + folder.string());

    for (const char* name :
         {"metrics.csv", "cuts.csv", "repairs.csv", checkpoint_name, settings_name}) {
      if (resume || !exists(folder / name)) continue;
      throw std::invalid_argument(
          (folder / name).string() +
          " exists; carry on that run with --resume, or choose another --out");
    }
    // A run saves a checkpoint before its first row.
    std::ifstream metrics{folder / "metrics.csv"};
    std::string line;
    if (!exists(folder / checkpoint_name) && std::getline(metrics, line) &&
        std::getline(metrics, line))
      throw std::invalid_argument("cannot resume: " + folder.string() + " has metrics, but no " +
                                  checkpoint_name);
  }

 private:
  static std::filesystem::path created(const std::filesystem::path& folder) {
    std::error_code error;
    create_directories(folder, error);
    if (error)
      throw std::invalid_argument("cannot create " + folder.string() + ": " + error.message() +
                                  "; choose another --out");
    return folder;
  }

  rpg::io::detail::OpenFile folder_;
};

/// A run's files. Whenever it is killed, they have every row up to the checkpoint.
class RunFolder {
 public:
  RunFolder(const Settings& settings, bool resume, const rpg::Progress& from)
      : path_{settings.out},
        lock_{path_, resume},
        metrics_{path_ / "metrics.csv",
                 "iteration,steps,true_return,corrupted_steps,corrupted_cut,clean_cut,"
                 "collect_seconds,update_seconds,episodes,failed_episodes,kl,outcome,"
                 "corrupted_mended,clean_mended",
                 from.iteration},
        cuts_{path_ / "cuts.csv", "iteration,episode,kept,reasons", from.iteration},
        repairs_{path_ / "repairs.csv", from.iteration},
        earlier_episodes_{from.episodes} {
    rpg::io::detail::replace_file(path_ / settings_name, to_config(settings));
  }

  void write(const rpg::Progress& p) {
    for (const auto* cuts : {&p.report.earlier_cuts, &p.report.cuts}) {
      for (const rpg::Cut& cut : *cuts) {
        cuts_.print("%td,%td,%.3g,%s\n", p.iteration, earlier_episodes_ + cut.episode, cut.kept,
                    join(cut.reasons, "; ").c_str());
      }
    }
    earlier_episodes_ = p.episodes;
    metrics_.print("%td,%td,%.9g,%td,%.6g,%.6g,%.6f,%.6f,%td,%td,%.6g,%s", p.iteration, p.steps,
                   p.true_return, p.corrupted_steps, p.corrupted_cut, p.clean_cut,
                   p.collect_seconds, p.update_seconds, p.episodes, p.failed_episodes, p.report.kl,
                   std::string{to_string(p.report.outcome)}.c_str());
    // A run from release 1.0 goes on with the columns that it began with.
    if (metrics_.heading().find("clean_mended") != std::string::npos)
      metrics_.print(",%.6g,%.6g", p.corrupted_mended, p.clean_mended);
    metrics_.print("%s", "\n");
    repairs_.write(p);
    cuts_.flush();
    metrics_.flush();
  }

  const RepairLog& repairs() const { return repairs_; }

  void save(const rpg::io::Checkpoint& checkpoint, const char* name) const {
    repairs_.sync();
    cuts_.sync();
    metrics_.sync();
    checkpoint.save(path_ / name);
  }

 private:
  std::filesystem::path path_;
  FolderLock lock_;
  Log metrics_;
  Log cuts_;
  RepairLog repairs_;
  rpg::Index earlier_episodes_;
};

}  // namespace cli
