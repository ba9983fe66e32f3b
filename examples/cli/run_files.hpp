#pragma once

#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <rpg/algorithm/progress.hpp>
#include <stdexcept>
#include <string>
#include <system_error>
#include <utility>

#include "cli/join.hpp"

namespace cli {

/// A folder in runs/ that did not exist before.
inline std::filesystem::path new_run_folder(const std::string& name) {
  std::filesystem::create_directories("runs");
  for (int copy = 1;; ++copy) {
    std::filesystem::path folder = std::filesystem::path{"runs"} / name;
    if (copy > 1) (folder += '.') += std::to_string(copy);
    if (std::filesystem::create_directory(folder)) return folder;
  }
}

/// A file that is written line by line. It never replaces an earlier one.
class Log {
 public:
  Log(std::filesystem::path path, const char* heading) : path_{std::move(path)} {
    std::error_code error;
    std::filesystem::create_directories(path_.parent_path(), error);
    if (!error) {
      file_.reset(std::fopen(path_.string().c_str(), "wx"));
      if (!file_) error.assign(errno, std::generic_category());
    }
    if (error) {
      throw std::invalid_argument("cannot create " + path_.string() + ": " + error.message() +
                                  "; choose another --out");
    }
    print("%s\n", heading);
  }

  const std::filesystem::path& path() const { return path_; }

  template <class... Values>
  void print(const char* format, Values... values) {
    if (std::fprintf(file_.get(), format, values...) < 0 || std::fflush(file_.get()) != 0) {
      throw std::system_error(errno, std::generic_category(), "cannot write " + path_.string());
    }
  }

 private:
  struct Close {
    void operator()(std::FILE* file) const { static_cast<void>(std::fclose(file)); }
  };

  std::filesystem::path path_;
  std::unique_ptr<std::FILE, Close> file_;
};

/// Writes metrics.csv and cuts.csv, as each iteration ends.
class RunFiles {
 public:
  explicit RunFiles(const std::filesystem::path& folder)
      : metrics_{folder / "metrics.csv",
                 "iteration,steps,true_return,corrupted_steps,corrupted_cut,clean_cut,"
                 "collect_seconds,update_seconds,episodes,failed_episodes,kl,outcome"},
        cuts_{folder / "cuts.csv", "iteration,episode,kept,reasons"} {}

  const std::filesystem::path& metrics_path() const { return metrics_.path(); }

  void write(const rpg::Progress& p) {
    for (const rpg::Cut& cut : p.report.cuts) {
      cuts_.print("%td,%td,%.3g,%s\n", p.iteration, earlier_episodes_ + cut.episode, cut.kept,
                  join(cut.reasons, "; ").c_str());
    }
    earlier_episodes_ = p.episodes;
    metrics_.print("%td,%td,%.9g,%td,%.6g,%.6g,%.6f,%.6f,%td,%td,%.6g,%s\n", p.iteration, p.steps,
                   p.true_return, p.corrupted_steps, p.corrupted_cut, p.clean_cut,
                   p.collect_seconds, p.update_seconds, p.episodes, p.failed_episodes, p.report.kl,
                   std::string{to_string(p.report.outcome)}.c_str());
  }

 private:
  Log metrics_;
  Log cuts_;
  rpg::Index earlier_episodes_ = 0;
};

}  // namespace cli
