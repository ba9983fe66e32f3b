#pragma once

#include <algorithm>
#include <charconv>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <rpg/core/types.hpp>
#include <rpg/io/file.hpp>
#include <string>

namespace cli {

/// A CSV file that grows by rows. The first column is the iteration.
class Log {
 public:
  /// Keeps the rows up to `iteration`. Later ones are about to be written again.
  Log(const std::filesystem::path& path, const std::string& heading, rpg::Index iteration)
      : file_{path, O_WRONLY | O_CREAT | O_APPEND} {
    const std::streamoff size = size_until(path, iteration);
    std::filesystem::resize_file(path, size);
    if (size == 0) file_.write(heading + "\n");
    std::getline(std::ifstream{path}, heading_);
  }

  /// The file's own, which an earlier release may have written.
  const std::string& heading() const { return heading_; }

  template <class... Values>
  void print(const char* format, Values... values) {
    std::string row(std::snprintf(nullptr, 0, format, values...), '\0');
    static_cast<void>(std::snprintf(row.data(), row.size() + 1, format, values...));
    waiting_ += row;
  }

  void flush() { file_.write(std::exchange(waiting_, {})); }
  void sync() const { file_.sync(); }

 private:
  /// Whole lines only: a crash may have cut the last one short.
  static std::streamoff size_until(const std::filesystem::path& path, rpg::Index iteration) {
    std::ifstream file{path, std::ios::binary};
    std::streamoff size = 0;
    std::streamoff read = 0;
    for (std::string line; std::getline(file, line) && !file.eof();) {
      rpg::Index number = iteration + 1;
      std::from_chars(line.data(), line.data() + line.size(), number);
      const bool heading = read == 0 && iteration > 0;
      read += std::ssize(line) + 1;
      if (heading || number <= iteration) size = read;
    }
    return size;
  }

  rpg::io::detail::OpenFile file_;
  std::string heading_;
  std::string waiting_;
};

}  // namespace cli
