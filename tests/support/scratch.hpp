#pragma once

#include <sys/resource.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <string>

namespace fixtures {

inline std::string read_file(const std::filesystem::path& path) {
  std::ostringstream bytes;
  bytes << std::ifstream{path, std::ios::binary}.rdbuf();
  return bytes.str();
}

/// A path that no other test uses, and whose file goes with it.
struct Scratch {
  static inline int count = 0;
  std::filesystem::path path = std::filesystem::temp_directory_path() /
                               ("rpg-" + std::to_string(getpid()) + "-" + std::to_string(++count));

  ~Scratch() { unlink(path.c_str()); }
  std::string read() const { return read_file(path); }
  void write(const std::string& bytes) const {
    unlink(path.c_str());  // some file systems sync a file that is truncated and written again
    std::ofstream{path, std::ios::binary} << bytes;
  }
};

/// While it lives, a write past this size fails as on a full disk.
class FileSizeLimit {
 public:
  explicit FileSizeLimit(rlim_t bytes) {
    static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));
    getrlimit(RLIMIT_FSIZE, &before_);
    const rlimit limit{bytes, before_.rlim_max};
    setrlimit(RLIMIT_FSIZE, &limit);
  }
  ~FileSizeLimit() { setrlimit(RLIMIT_FSIZE, &before_); }

 private:
  rlimit before_{};
};

}  // namespace fixtures
