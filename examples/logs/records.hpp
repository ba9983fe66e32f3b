#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <stdexcept>
#include <string>
#include <vector>

namespace logs {

/// A row of a file. Its cells have no quotes, and no spaces at their ends.
struct Record {
  std::int64_t line = 0;  ///< Where it begins, counted from 1.
  std::vector<std::string> cells;

  /// A short row ends in empty cells.
  const std::string& cell(std::size_t column) const {
    static const std::string empty;
    return column < cells.size() ? cells[column] : empty;
  }
};

/// A file of UTF-8 text, as long as it was when this was made, since a logger may still be writing.
class TextFile {
 public:
  explicit TextFile(std::filesystem::path path);

  const std::filesystem::path& path() const { return path_; }
  std::uintmax_t size() const { return size_; }

  /// Calls `visit` for each record that is not blank, until it returns false. If the delimiter is a
  /// space, any number of them count as one.
  void read(char delimiter, const std::function<bool(const Record&)>& visit) const;

  std::invalid_argument error(const std::string& cause) const;
  std::invalid_argument error(std::int64_t line, const std::string& cause) const;

 private:
  std::filesystem::path path_;
  std::uintmax_t size_ = 0;
};

}  // namespace logs
