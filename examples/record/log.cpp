#include "record/log.hpp"

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <cstdio>
#include <fstream>
#include <optional>
#include <sstream>
#include <stdexcept>
#include <system_error>
#include <utility>

#include "record/csv.hpp"
#include "setup/text.hpp"

namespace record {
namespace {

/// A file that does not exist is empty.
std::string text_of(const std::filesystem::path& path) {
  std::ifstream file{path, std::ios::binary};
  if (!file && errno != ENOENT) throw std::invalid_argument(std::generic_category().message(errno));
  std::ostringstream text;
  text << file.rdbuf();
  return std::move(text).str();
}

/// A line's cells, without the empty ones at its end that a spreadsheet pads it with.
Row cells_of(std::string line) {
  std::erase(line, '\r');
  Row cells = csv_cells(line);
  while (!cells.empty() && setup::trimmed(cells.back()).empty()) cells.pop_back();
  return cells;
}

Row heading_from(const std::string& line, const LogFormat& format) {
  constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";
  Row heading = cells_of(line.substr(line.starts_with(byte_order_mark) ? 3 : 0));
  for (std::string& name : heading) name = setup::trimmed(name);
  const bool has_width = heading.size() == format.columns.size() ||
                         std::ranges::count(format.earlier_widths, heading.size()) > 0;
  if (has_width && std::equal(heading.begin(), heading.end(), format.columns.begin()))
    return heading;

  const auto has = [&](char c) { return line.find(c) != std::string::npos; };
  throw std::invalid_argument(has('\0')   ? "it is not UTF-8 text, and may be UTF-16"
                              : has(';')  ? "its columns are separated by semicolons"
                              : has('\t') ? "its columns are separated by tabs"
                              : line.find('\r') < line.size() - 1
                                  ? "its lines end in a carriage return alone"
                                  : "its first line is not " + setup::join(format.columns, ","));
}

std::optional<rpg::Index> whole_number(const std::string& cell) {
  const std::string digits = setup::trimmed(cell);
  rpg::Index number = 0;
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), number);
  if (error != std::errc{} || end != digits.data() + digits.size()) return {};
  return number;
}

bool is_number_with_comma(const std::string& cell) {
  return cell.find(',') != std::string::npos &&
         cell.find_first_not_of("0123456789,.+-eE ") == std::string::npos;
}

/// Makes sure that a row has one cell for each column, with its numbers as the run writes them.
Row checked(Row row, std::size_t columns, bool ends_in_text) {
  for (; ends_in_text && row.size() > columns; row.pop_back()) row.end()[-2] += "," + row.back();
  if (row.size() != columns) {
    throw std::invalid_argument("it has " + std::to_string(row.size()) + " cells for " +
                                std::to_string(columns) + " columns");
  }
  if (const auto cell = std::ranges::find_if(row, is_number_with_comma); cell != row.end())
    throw std::invalid_argument("the number " + *cell + " has a comma");
  return row;
}

EarlierRows parse_log(const std::string& text, const LogFormat& format, rpg::Index iteration) {
  // A crash can leave NUL characters in place of the last rows, or only the start of a line.
  const std::string written = text.substr(0, text.find('\0'));
  if (csv_line(format.columns).starts_with(written) && (iteration == 0 || written == text))
    return {format.columns};

  const std::vector<std::string> lines = setup::split(text, '\n');
  EarlierRows earlier{heading_from(lines.front(), format)};
  for (std::size_t i = 1; i < lines.size(); ++i) {
    Row row = cells_of(lines[i].substr(0, lines[i].find('\0')));
    if (row.empty()) continue;
    try {
      const std::optional<rpg::Index> number = whole_number(row.front());
      if (!number) throw std::invalid_argument("it does not start with an iteration's number");
      const bool is_torn = row.size() == 1 && (i + 1 == lines.size() || lines[i].back() == '\0');
      if (*number > iteration || is_torn) continue;
      earlier.rows.push_back(checked(std::move(row), earlier.heading.size(), format.ends_in_text));
    } catch (const std::invalid_argument& error) {
      throw std::invalid_argument("line " + std::to_string(i + 1) + ": " + error.what());
    }
  }
  return earlier;
}

/// Gives the file just these rows, and returns its name.
const char* start(const HeldFolder& folder, const char* name, const EarlierRows& earlier) {
  std::string text = csv_line(earlier.heading);
  for (const Row& row : earlier.rows) text += csv_line(row);
  // Only a file that differs is replaced, so that `tail -f` can go on following one that does not.
  if (text != text_of(folder.path() / name)) folder.replace(name, text);
  return name;
}

}  // namespace

EarlierRows read_log(const std::filesystem::path& folder, const LogFormat& format,
                     rpg::Index iteration) {
  const std::filesystem::path path = folder / format.name;
  try {
    return parse_log(text_of(path), format, iteration);
  } catch (const std::invalid_argument& error) {
    throw std::invalid_argument("cannot add to " + path.string() + ": " + error.what() +
                                ". Save it in UTF-8 with the run's own rows and columns, commas "
                                "between them and decimal points, or move it out of the folder");
  }
}

Log::Log(const HeldFolder& folder, const char* name, const EarlierRows& earlier)
    : path_{folder.path() / name},
      file_{folder.open(start(folder, name, earlier), O_WRONLY | O_APPEND)},
      columns_{earlier.heading.size()} {}

void Log::add(Row row) {
  row.resize(columns_);
  waiting_ += csv_line(row);
}

void Log::flush() {
  require_in_place(file_, path_);
  file_.write(std::exchange(waiting_, {}));
}

std::string printed(const char* format, double number) {
  std::string text(std::snprintf(nullptr, 0, format, number), '\0');
  static_cast<void>(std::snprintf(text.data(), text.size() + 1, format, number));
  return text;
}

}  // namespace record
