#pragma once

// The columns of a log that a command's flags name.

#include <algorithm>
#include <stdexcept>
#include <string>
#include <vector>

#include "logs/log_file.hpp"

namespace cli {

inline bool has(const std::vector<logs::Column>& columns, const logs::Column& column) {
  return std::ranges::count(columns, column.place, &logs::Column::place) > 0;
}

inline std::vector<logs::Column> numeric_columns(const logs::LogFile& file,
                                                 const std::vector<std::string>& names,
                                                 const std::string& flag) {
  std::vector<logs::Column> columns;
  for (const std::string& name : names) {
    const logs::Column& column = columns.emplace_back(file.column(name, flag));
    if (column.kind != logs::Column::Kind::number || file.is_time(column)) {
      throw std::invalid_argument(flag + " names " + column.name + ", which " +
                                  (file.is_time(column) ? "is the time" : "holds no numbers"));
    }
  }
  return columns;
}

/// The rows in which a column's text changes.
inline std::vector<rpg::Index> changes_of(const logs::LogFile& file, const logs::Column& column) {
  std::vector<rpg::Index> rows;
  std::string last;
  file.for_each_row([&](rpg::Index t, const logs::Record& row) {
    const std::string& cell = row.cell(column.place);
    if (cell.empty() || cell == last) return;
    rows.push_back(t);
    last = cell;
  });
  return rows;
}

}  // namespace cli
