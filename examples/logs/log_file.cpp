#include "logs/log_file.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <rpg/check/check.hpp>
#include <rpg/core/errors.hpp>
#include <tuple>
#include <utility>

#include "logs/cells.hpp"
#include "setup/text.hpp"

namespace logs {
namespace {

using rpg::Index;
using rpg::detail::not_a_number;

/// What a column's cells are.
struct Census {
  void add(const std::string& cell) {
    filled += cell.empty() ? 0 : 1;
    const Number number = Number::in(cell);
    if (number.exists()) {
      ++numbers;
      shows_point = shows_point || !number.with_comma;
      shows_comma = shows_comma || !number.with_point;
      may_show_comma = may_show_comma || cell.find(',') != std::string::npos;
    } else if (!is_missing(cell)) {
      ++(begins_as_number(cell) ? near_numbers : words);
    }
  }

  /// A sensor may write a word for its failure in most rows. A column of words has few numbers.
  Column::Kind kind() const {
    if (numbers > near_numbers && 20 * numbers > words) return Column::Kind::number;
    return numbers + near_numbers + words > 0 ? Column::Kind::text : Column::Kind::empty;
  }

  Index filled = 0;
  Index numbers = 0;
  Index near_numbers = 0;
  Index words = 0;
  bool shows_point = false;
  bool shows_comma = false;
  bool may_show_comma = false;
};

/// A column's own cells decide, and then those of the others, and then the delimiter.
char decimal_of(const Census& own, const Census& all, char delimiter) {
  if (own.shows_point && own.shows_comma) return '\0';
  if (own.shows_point || own.shows_comma) return own.shows_point ? '.' : ',';
  if (all.shows_point != all.shows_comma) return all.shows_point ? '.' : ',';
  return delimiter == ';' || own.may_show_comma ? '\0' : '.';
}

bool is_name_of_time(const std::string& name) {
  const std::string lower = setup::lower_case(name);
  const std::string word = lower.substr(0, lower.find_first_of(" _[(/"));
  const std::vector<std::string> words{"t", "time", "timestamp", "datetime", "date", "seconds"};
  // T is a temperature, and "time to go" is no clock.
  return std::ranges::count(words, word) > 0 &&
         !(word == "t" && name != "t" && !name.starts_with("t ")) &&
         lower.size() <= word.size() + 6;
}

}  // namespace

LogFile::LogFile(const std::filesystem::path& path, const ReadOptions& options)
    : file_{path}, layout_{file_} {
  constexpr auto most = static_cast<double>(rpg::detail::limits::log_cells);
  if (layout_.numbers_per_byte * static_cast<double>(file_.size()) > 1.5 * most)
    throw file_.error("it has over " + number_cell(most / 1e6) +
                      " million numbers; split it in time");
  take_census(options.decimal);
  find_time_columns(options.time);
}

void LogFile::take_census(const std::string& decimal) {
  std::vector<Census> counts(layout_.width);
  const auto dated = std::ranges::find_if(layout_.time_formats,
                                          [](const auto& formats) { return !formats.empty(); });
  // The table ends with the last row that has a time or, if there are no times, a number. What
  // follows, such as a line of totals, is a footer.
  Index seen = 0;
  layout_.for_each_row(file_, [&](const Record& row) {
    ++seen;
    bool has_number = false;
    for (std::size_t place = 0; place < layout_.width; ++place) {
      const Index before = counts[place].numbers;
      if (layout_.time_formats[place].empty()) counts[place].add(row.cell(place));
      has_number = has_number || counts[place].numbers > before;
    }
    const std::string& time = row.cell(dated - layout_.time_formats.begin());
    const bool is_in_table = dated == layout_.time_formats.end()
                                 ? has_number || std::ranges::all_of(row.cells, is_missing)
                                 : begins_as_number(time) || logs::is_time(time);
    if (is_in_table) rows_ = seen, last_line_ = row.line;
  });

  Census all;
  for (const Census& own : counts) {
    if (own.kind() != Column::Kind::number) continue;
    all.shows_point = all.shows_point || own.shows_point;
    all.shows_comma = all.shows_comma || own.shows_comma;
  }
  for (std::size_t place = 0; place < layout_.width; ++place) {
    Column column{place, has_header() ? layout_.header[place] : "", counts[place].kind()};
    if (!layout_.time_formats[place].empty()) column.kind = Column::Kind::time;
    if (column.kind == Column::Kind::empty && column.name.empty() && counts[place].filled == 0)
      continue;
    column.is_named = !column.name.empty();
    if (!column.is_named) column.name = std::to_string(place + 1);
    column.decimal = decimal.empty()      ? decimal_of(counts[place], all, layout_.delimiter)
                     : decimal == "point" ? '.'
                                          : ',';
    columns_.push_back(std::move(column));
  }
}

void LogFile::find_time_columns(const std::string& chosen) {
  if (!chosen.empty()) {
    const Column& own = time_columns_.emplace_back(column(chosen, "--time"));
    if (own.kind == Column::Kind::number || own.kind == Column::Kind::time) return;
    throw file_.error("--time names " + own.name + ", which holds neither times nor numbers");
  }
  const auto add_first = [&](const auto& is_wanted) {
    const auto found = std::ranges::find_if(columns_, is_wanted);
    if (found != columns_.end()) time_columns_.push_back(*found);
  };
  for (const bool dated : {true, false}) {
    add_first([&](const Column& column) {
      const auto& formats = layout_.time_formats[column.place];
      return !formats.empty() && formats[0].has_date() == dated;
    });
  }
  if (time_columns_.empty())
    add_first([](const Column& column) {
      return column.kind == Column::Kind::number && is_name_of_time(column.name);
    });
}

const Column& LogFile::column(const std::string& name, const std::string& flag) const {
  const std::string wanted = setup::trimmed(name);
  const std::array<std::function<bool(const Column&)>, 3> matches{
      [&](const Column& own) { return own.name == wanted; },
      [&](const Column& own) { return setup::lower_case(own.name) == setup::lower_case(wanted); },
      [&](const Column& own) { return std::to_string(own.place + 1) == wanted; }};
  const std::string given = flag + " names '" + wanted + "', ";
  for (const auto& match : matches) {
    const auto count = std::ranges::count_if(columns_, match);
    if (count == 1) return *std::ranges::find_if(columns_, match);
    if (count > 1)
      throw std::invalid_argument(given + "as several columns are called; give its number, from 1");
  }
  throw std::invalid_argument(given + "but the columns are " +
                              setup::join(setup::names(columns_), ", "));
}

bool LogFile::is_time(const Column& column) const {
  return std::ranges::count(time_columns_, column.place, &Column::place) > 0;
}

std::string LogFile::time_text(const Record& row) const {
  std::vector<std::string> parts;
  for (const Column& column : time_columns_) {
    const bool is_number = column.kind == Column::Kind::number;
    parts.push_back(is_number ? number_cell(number(row, column)) : row.cell(column.place));
  }
  return setup::join(parts, " ");
}

void LogFile::for_each_row(const std::function<void(Index, const Record&)>& visit) const {
  Index row = 0;
  layout_.for_each_row(file_, [&](const Record& record) {
    if (row < rows_) visit(row++, record);
  });
  if (row < rows_) throw file_.error("it has changed meanwhile");
}

double LogFile::number(const Record& row, const Column& column) const {
  const std::string& cell = row.cell(column.place);
  const Number number = Number::in(cell);
  const auto refusal = [&](const std::string& cause) {
    return file_.error(row.line, column.name + " is '" + cell + "', which " + cause);
  };
  if (!number.exists() && begins_as_number(cell) && !is_missing(cell))
    throw refusal("is not a plain number; correct it, or leave the cell empty");
  if (!number.is_ambiguous())
    return number.with_point.value_or(number.with_comma.value_or(not_a_number));
  if (column.decimal == '\0') {
    throw refusal("may be " + number_cell(*number.with_point) + " or " +
                  number_cell(*number.with_comma) + "; say --decimal point or --decimal comma");
  }
  return column.decimal == '.' ? *number.with_point : *number.with_comma;
}

Eigen::MatrixXd LogFile::numbers(const std::vector<Column>& columns) const {
  Eigen::MatrixXd table(rows_, std::ssize(columns));
  for_each_row([&](Index t, const Record& row) {
    for (Index j = 0; j < table.cols(); ++j) table(t, j) = number(row, columns[j]);
  });
  return table;
}

/// If both the day and the month could come first, the order that gives the evener steps is right.
Eigen::VectorXd LogFile::seconds(const Column& column) const {
  const std::vector<TimeFormat>& formats = layout_.time_formats[column.place];
  Eigen::MatrixXd readings(rows_, std::ssize(formats));
  std::vector<std::optional<Record>> failures(formats.size());
  for_each_row([&](Index t, const Record& row) {
    const std::string& cell = row.cell(column.place);
    for (Index f = 0; f < readings.cols(); ++f) {
      readings(t, f) = formats[f].seconds(cell).value_or(not_a_number);
      if (std::isnan(readings(t, f)) && !is_missing(cell) && !failures[f]) failures[f] = row;
    }
  });
  const auto badness = [&](Index f) {
    double travel = 0;
    for (Index t = 1; t < rows_; ++t)
      travel += std::fmax(std::abs(readings(t, f) - readings(t - 1, f)), 0);
    return std::tuple{failures[f] ? -failures[f]->line : std::numeric_limits<std::int64_t>::min(),
                      travel};
  };
  Index best = 0;
  for (Index f = 1; f < readings.cols(); ++f) best = badness(f) < badness(best) ? f : best;
  if (const auto& row = failures[best]) {
    throw file_.error(row->line, column.name + " is '" + row->cell(column.place) +
                                     "', which is not a time like those of the other rows");
  }
  return readings.col(best);
}

Eigen::VectorXd LogFile::times() const {
  constexpr double day = 86'400;
  if (time_columns_.empty()) return {};
  const Column& first = time_columns_[0];
  if (first.kind == Column::Kind::number) return numbers({first});
  Eigen::VectorXd times = seconds(first);
  if (time_columns_.size() == 2) {
    const Eigen::VectorXd clock = seconds(time_columns_[1]);
    for (Index t = 0; t < rows_; ++t) times[t] = std::floor(times[t] / day) * day + clock[t];
  } else if (!layout_.time_formats[first.place][0].has_date()) {
    // A clock alone starts again at midnight.
    for (Index t = 1; t < rows_; ++t) {
      if (!std::isnan(times[t - 1]))
        times[t] = times[t - 1] + std::remainder(times[t] - times[t - 1], day);
    }
  }
  return times;
}

}  // namespace logs
