#pragma once

#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <rpg/algorithm/train.hpp>
#include <stdexcept>
#include <string>
#include <system_error>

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

/// Writes metrics.csv, a row for each iteration as it ends. It never replaces an earlier run's.
class MetricsFile {
 public:
  explicit MetricsFile(const std::filesystem::path& folder) : path_{folder / "metrics.csv"} {
    std::error_code error;
    std::filesystem::create_directories(folder, error);
    if (!error) {
      file_.reset(std::fopen(path_.string().c_str(), "wx"));
      if (!file_) error.assign(errno, std::generic_category());
    }
    if (error) {
      throw std::invalid_argument("cannot create " + path_.string() + ": " + error.message() +
                                  "; choose another --out");
    }
    flush(std::fputs(
        "iteration,steps,true_return,corrupted_steps,corrupted_cut,clean_cut,collect_seconds,"
        "update_seconds,episodes,failed_episodes,kl,outcome\n",
        file_.get()));
  }

  const std::filesystem::path& path() const { return path_; }

  void write(const rpg::Progress& p) {
    flush(std::fprintf(file_.get(), "%td,%td,%.9g,%td,%.6g,%.6g,%.6f,%.6f,%td,%td,%.6g,%s\n",
                       p.iteration, p.steps, p.true_return, p.corrupted_steps, p.corrupted_cut,
                       p.clean_cut, p.collect_seconds, p.update_seconds, p.episodes,
                       p.failed_episodes, p.report.kl,
                       std::string{to_string(p.report.outcome)}.c_str()));
  }

 private:
  void flush(int written) {
    if (written < 0 || std::fflush(file_.get()) != 0) {
      throw std::system_error(errno, std::generic_category(), "cannot write " + path_.string());
    }
  }

  struct Close {
    void operator()(std::FILE* file) const { static_cast<void>(std::fclose(file)); }
  };

  std::filesystem::path path_;
  std::unique_ptr<std::FILE, Close> file_;
};

}  // namespace cli
