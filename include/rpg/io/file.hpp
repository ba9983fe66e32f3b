#pragma once

#include <fcntl.h>
#include <sys/stat.h>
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

using Status = struct stat;

/// A file open for writing, by POSIX, since standard C++ cannot force data onto the disk. Every
/// failure throws std::system_error with the path.
class OpenFile {
 public:
  /// `flags` are those of open(2).
  OpenFile(std::filesystem::path path, int flags)
      : path_{std::move(path)}, descriptor_{::open(path_.c_str(), flags | O_CLOEXEC, 0666)} {
    check(descriptor_ >= 0);
  }

  /// A file in a folder that is open, even if the folder's path now leads elsewhere.
  OpenFile(const OpenFile& folder, const std::filesystem::path& name, int flags, mode_t mode = 0666)
      : path_{folder.path_ / name},
        descriptor_{::openat(folder.descriptor_, name.c_str(), flags | O_CLOEXEC, mode)} {
    check(descriptor_ >= 0);
  }

  OpenFile(const OpenFile&) = delete;
  OpenFile& operator=(const OpenFile&) = delete;
  ~OpenFile() { ::close(descriptor_); }

  int descriptor() const { return descriptor_; }

  /// Whether a path leads to this very file.
  bool is_at(const std::filesystem::path& path) const {
    Status named{};
    const Status own = status();
    return ::stat(path.c_str(), &named) == 0 && named.st_dev == own.st_dev &&
           named.st_ino == own.st_ino;
  }

  /// Gives it the permissions of another file. It gets that file's group and owner too, as far as
  /// this process may give them away.
  void take_access_from(const Status& other) const {
    constexpr mode_t permissions = 0777;
    [[maybe_unused]] const int grouped = ::fchown(descriptor_, -1, other.st_gid);
    if (((status().st_mode ^ other.st_mode) & permissions) != 0)
      check(::fchmod(descriptor_, other.st_mode & permissions) == 0);
    [[maybe_unused]] const int owned = ::fchown(descriptor_, other.st_uid, -1);
  }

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
  Status status() const {
    Status own{};
    check(::fstat(descriptor_, &own) == 0);
    return own;
  }

  void check(bool fine) const {
    const int cause = errno;
    if (!fine)
      throw std::system_error(cause, std::generic_category(), "cannot write " + path_.string());
  }

  std::filesystem::path path_;
  int descriptor_;
};

/// A file that is about to be replaced. Whenever that is interrupted, the file is either all old or
/// all new. A symbolic link stays, and the file that it leads to is the one replaced.
class Replacement {
 public:
  explicit Replacement(const std::filesystem::path& path)
      : path_{followed(path)},
        folder_{path_.has_parent_path() ? path_.parent_path() : ".", O_RDONLY | O_DIRECTORY} {}

  /// Writes `bytes`, and then the pieces of `more`.
  void write(std::string_view bytes, std::span<const std::string_view> more) const {
    const int folder = folder_.descriptor();
    const std::string name = path_.filename().string();
    const std::string partial = name + ".partial";
    Status old{};
    const bool exists = ::fstatat(folder, name.c_str(), &old, 0) == 0;
    if (exists && !S_ISREG(old.st_mode)) fail(S_ISDIR(old.st_mode) ? EISDIR : EINVAL, path_);

    ::unlinkat(folder, partial.c_str(), 0);  // A crash may have left one.
    try {
      // Nobody else can open it until it has the old file's permissions.
      const OpenFile file{folder_, partial, O_WRONLY | O_CREAT | O_EXCL, exists ? 0600U : 0666U};
      if (exists) file.take_access_from(old);
      file.write(bytes);
      for (const std::string_view piece : more) file.write(piece);
      file.sync();
      if (::renameat(folder, partial.c_str(), folder, name.c_str()) != 0) fail(errno, path_);
    } catch (...) {
      ::unlinkat(folder, partial.c_str(), 0);
      throw;
    }
    folder_.sync();  // the new name
  }

 private:
  [[noreturn]] static void fail(int cause, const std::filesystem::path& path) {
    throw std::system_error(cause, std::generic_category(), "cannot write " + path.string());
  }

  /// Where a chain of symbolic links ends, whether or not a file is there yet.
  static std::filesystem::path followed(std::filesystem::path path) {
    constexpr int most_links = 40;  // as in Linux
    std::error_code ignored;
    for (int links = 0; is_symlink(path, ignored); ++links) {
      if (links == most_links) fail(ELOOP, path);
      path = path.parent_path() / read_symlink(path);
    }
    return path;
  }

  std::filesystem::path path_;
  OpenFile folder_;
};

inline void replace_file(const std::filesystem::path& path, std::string_view bytes,
                         std::span<const std::string_view> more = {}) {
  Replacement{path}.write(bytes, more);
}

}  // namespace rpg::io::detail
