#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "logs/records.hpp"
#include "logs/times.hpp"

namespace logs {

/// Where the table lies in a file, as its first rows show.
struct Layout {
  explicit Layout(const TextFile& file);

  /// Visits the table's rows. It passes over comments, and over the header where that recurs.
  void for_each_row(const TextFile& file, const std::function<void(const Record&)>& visit) const;

  char delimiter = ',';
  std::vector<std::string> header;  ///< It is empty if the file has none.
  std::int64_t first_line = 1;      ///< Of the table's first row.
  std::size_t width = 0;
  /// For each column, the formats that read most of its first cells as times.
  std::vector<std::vector<TimeFormat>> time_formats;
  /// About how many numbers each byte of the file holds.
  double numbers_per_byte = 0;
};

}  // namespace logs
