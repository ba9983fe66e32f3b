#pragma once

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>

namespace rpg::io::detail {

/// A file open for writing, by POSIX, since standard C++ cannot force data onto the disk. Every
/// failure throws std::system_error with the path.
class OpenFile {
 public:
  /// `flags` are those of open(2).
  OpenFile(std::filesystem::path path, int flags)
      : path_{std::move(path)}, descriptor_{::open(path_.c_str(), flags | O_CLOEXEC, 0666)} {
    check(descriptor_ >= 0);
  }
  OpenFile(const OpenFile&) = delete;
  OpenFile& operator=(const OpenFile&) = delete;
  ~OpenFile() { ::close(descriptor_); }

  int descriptor() const { return descriptor_; }

  void write(std::string_view bytes) const {
    while (!bytes.empty()) {
      const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
      check(written >= 0 || errno == EINTR);
      if (written > 0) bytes.remove_prefix(written);
    }
  }

  /// Returns once all that was written would outlast a power cut. EINVAL means that the file system
  /// has no such call, as some have none for folders.
  void sync() const {
#ifdef F_FULLFSYNC  // On macOS, fsync leaves the data in the drive's cache.
    if (::fcntl(descriptor_, F_FULLFSYNC) == 0) return;
#endif
    check(::fsync(descriptor_) == 0 || errno == EINVAL);
  }

 private:
  void check(bool fine) const {
    const int cause = errno;
    if (!fine)
      throw std::system_error(cause, std::generic_category(), "cannot write " + path_.string());
  }

  std::filesystem::path path_;
  int descriptor_;
};

/// Writes `bytes`, and then the pieces of `more`. Whenever this is interrupted, `path` is either
/// all old or all new.
inline void replace_file(const std::filesystem::path& path, std::string_view bytes,
                         std::span<const std::string_view> more = {}) {
  const std::filesystem::path partial = path.string() + ".partial";
  try {
    const OpenFile file{partial, O_WRONLY | O_CREAT | O_TRUNC};
    file.write(bytes);
    for (const std::string_view piece : more) file.write(piece);
    file.sync();
    std::filesystem::rename(partial, path);
  } catch (...) {
    ::unlink(partial.c_str());
    throw;
  }
  OpenFile{path.has_parent_path() ? path.parent_path() : ".", O_RDONLY}.sync();  // the new name
}

}  // namespace rpg::io::detail
