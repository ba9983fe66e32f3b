#pragma once

// The CSV files of a run, which grow by rows. The first column of each is the iteration.

#include <filesystem>
#include <rpg/core/types.hpp>
#include <rpg/io/file.hpp>
#include <string>
#include <vector>

#include "record/held_folder.hpp"

namespace record {

using Row = std::vector<std::string>;

struct LogFormat {
  const char* name;
  Row columns;
  std::vector<std::size_t>
      earlier_widths{};       ///< An older file may have only so many of the first columns.
  bool ends_in_text = false;  ///< Whether the last column may hold commas that are not quoted.
};

/// What a log held of the iterations that a checkpoint has seen.
struct EarlierRows {
  Row heading;
  std::vector<Row> rows{};
};

/// Reads the rows up to `iteration`, since later ones are about to be written again. The file may
/// have been cut short by a crash, or saved again by a spreadsheet. If a row would be lost or
/// misread, this throws std::invalid_argument with the cause. It changes nothing.
EarlierRows read_log(const std::filesystem::path& folder, const LogFormat& format,
                     rpg::Index iteration);

class Log {
 public:
  /// The file starts with just these rows.
  Log(const HeldFolder& folder, const char* name, const EarlierRows& earlier);

  /// The cells of columns that the file does not have are left out.
  void add(Row row);

  /// Writes the rows that were added. Throws std::runtime_error if the file is no longer in place.
  void flush();
  void sync() const { file_.sync(); }

 private:
  std::filesystem::path path_;
  rpg::io::detail::OpenFile file_;
  std::size_t columns_;
  std::string waiting_;
};

/// A number as printf writes it in that format.
std::string printed(const char* format, double number);

}  // namespace record
