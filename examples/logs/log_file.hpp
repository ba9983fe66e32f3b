#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <rpg/core/types.hpp>
#include <string>
#include <vector>

#include "logs/layout.hpp"
#include "logs/records.hpp"

namespace logs {

struct ReadOptions {
  std::string decimal;  ///< "point" or "comma". If it is empty, the file must show which.
  std::string time;     ///< The column of the times, if it is not to be found by its cells or name.
};

struct Column {
  enum class Kind { empty, number, time, text };

  std::size_t place = 0;  ///< In the file's rows, from 0.
  std::string name;       ///< If the file gives none, it is the place counted from 1.
  Kind kind = Kind::empty;
  bool is_named = true;
  char decimal = '.';  ///< How a number such as 1,234 is read. It is 0 if nothing shows that.
};

/// A plant's log, as people save one. It keeps none of the file's text, but reads it again.
class LogFile {
 public:
  /// Throws std::invalid_argument, with the line and the cause, if the file is ambiguous.
  explicit LogFile(const std::filesystem::path& path, const ReadOptions& options = {});

  rpg::Index rows() const { return rows_; }
  /// The lines of the file in which the first and the last row begin.
  std::int64_t first_line() const { return layout_.first_line; }
  std::int64_t last_line() const { return last_line_; }
  bool has_header() const { return !layout_.header.empty(); }
  /// All but those that have neither a name nor a cell.
  const std::vector<Column>& columns() const { return columns_; }

  /// The column with this name or number. `flag` is for the message if there is none.
  const Column& column(const std::string& name, const std::string& flag) const;

  /// The columns that give the time, which are at most a date and a time of day.
  const std::vector<Column>& time_columns() const { return time_columns_; }
  bool is_time(const Column& column) const;
  /// A row's time, as the file writes it.
  std::string time_text(const Record& row) const;

  /// The numbers of some columns, with NaN for a cell that has none.
  Eigen::MatrixXd numbers(const std::vector<Column>& columns) const;
  double number(const Record& row, const Column& column) const;

  /// The seconds of each row, or its number in a numeric column of times. It is empty if there are
  /// no times, and NaN for a row that has none.
  Eigen::VectorXd times() const;

  void for_each_row(const std::function<void(rpg::Index, const Record&)>& visit) const;

 private:
  void take_census(const std::string& decimal);
  void find_time_columns(const std::string& chosen);
  Eigen::VectorXd seconds(const Column& column) const;

  TextFile file_;
  Layout layout_;
  std::vector<Column> columns_;
  std::vector<Column> time_columns_;
  rpg::Index rows_ = 0;
  std::int64_t last_line_ = 0;
};

}  // namespace logs
