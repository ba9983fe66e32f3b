#pragma once

#include <sys/file.h>

#include <filesystem>
#include <rpg/io/file.hpp>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <system_error>

namespace record {

/// Stops a run whose file or folder has lost its name. What it wrote there would be lost, and what
/// it wrote under the name would overwrite someone else's.
inline void require_in_place(const rpg::io::detail::OpenFile& file,
                             const std::filesystem::path& path) {
  if (!file.is_at(path))
    throw std::runtime_error(path.string() + " was removed or replaced, so the run has stopped");
}

/// The right to write in a folder, which one process has at a time. It ends with the process, and
/// does not pass to another folder that takes the same name.
class HeldFolder {
 public:
  explicit HeldFolder(const std::filesystem::path& path)
      : path_{path}, folder_{created(path), O_RDONLY} {
    // Some network file systems have no locks, and the run then goes ahead without.
    if (::flock(folder_.descriptor(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
      throw std::invalid_argument("another run is writing in " + path.string());
  }

  const std::filesystem::path& path() const { return path_; }
  void require_held() const { require_in_place(folder_, path_); }

  /// `flags` are those of open(2).
  rpg::io::detail::OpenFile open(const char* name, int flags) const {
    return {folder_, name, flags};
  }

  /// Replaces a file by `bytes` and the pieces of `more`, all at once.
  void replace(const char* name, std::string_view bytes,
               std::span<const std::string_view> more = {}) const {
    require_held();
    const rpg::io::detail::Replacement file{path_ / name};
    require_held();  // From here on it writes through an open folder, which no other can replace.
    file.write(bytes, more);
  }

 private:
  static std::filesystem::path created(const std::filesystem::path& folder) {
    std::error_code error;
    create_directories(folder, error);
    if (error)
      throw std::invalid_argument("cannot create " + folder.string() + ": " + error.message() +
                                  "; choose another folder");
    return folder;
  }

  std::filesystem::path path_;
  rpg::io::detail::OpenFile folder_;
};

}  // namespace record
