#include "logs/layout.hpp"

#include <algorithm>
#include <array>
#include <exception>
#include <optional>
#include <set>
#include <utility>

#include "logs/cells.hpp"

namespace logs {
namespace {

enum class Kind { missing, number, time, text };

Kind kind_of(const std::string& cell) {
  if (is_missing(cell)) return Kind::missing;
  if (Number::in(cell).exists()) return Kind::number;
  return is_time(cell) ? Kind::time : Kind::text;
}

bool is_comment(const Record& record) {
  return record.cell(0).starts_with('#') &&
         (record.cells.size() == 1 || !is_missing(record.cell(0)));
}

/// The first records of a file, as one delimiter splits them.
struct Head {
  Head(const TextFile& file, char delimiter) : delimiter{delimiter} {
    constexpr std::size_t most_records = 300;
    constexpr std::size_t most_bytes = 1 << 20;
    file.read(delimiter, [&](const Record& record) {
      records.push_back(record);
      kinds.emplace_back();
      for (const std::string& cell : record.cells) {
        const Kind kind =
            kinds.back().emplace_back(is_comment(record) ? Kind::text : kind_of(cell));
        numbers += kind == Kind::number ? 1 : 0;
        times += kind == Kind::time ? 1 : 0;
        bytes += cell.size() + 1;
      }
      width = std::max(width, record.cells.size());
      return records.size() < most_records && bytes < most_bytes;
    });
  }

  Kind kind(std::size_t row, std::size_t column) const {
    return column < kinds[row].size() ? kinds[row][column] : Kind::missing;
  }

  /// What a column mostly holds in the later half of the records, which is past any titles.
  Kind usual_kind(std::size_t column) const {
    std::array<int, 4> counts{};
    for (std::size_t row = records.size() / 2; row < records.size(); ++row)
      ++counts[static_cast<std::size_t>(kind(row, column))];
    counts[static_cast<std::size_t>(Kind::missing)] = 0;
    return static_cast<Kind>(std::ranges::max_element(counts) - counts.begin());
  }

  /// How a record's cells compare with what the columns of numbers and times usually hold.
  struct Likeness {
    std::size_t columns = 0;
    std::size_t like = 0;
    std::size_t unlike = 0;
    std::size_t times = 0;
    std::size_t times_lacking = 0;  ///< where it has text or a number instead
  };

  Likeness likeness(std::size_t row, const std::vector<Kind>& usual) const {
    Likeness result;
    for (std::size_t column = 0; column < width; ++column) {
      if (usual[column] != Kind::number && usual[column] != Kind::time) continue;
      ++result.columns;
      const Kind own = kind(row, column);
      if (own == Kind::missing) continue;
      ++(own == usual[column] ? result.like : result.unlike);
      if (usual[column] == Kind::time) ++(own == Kind::time ? result.times : result.times_lacking);
    }
    return result;
  }

  /// The first record that is wholly like the later ones, or the first of five that may be.
  std::size_t first_row() const {
    std::vector<Kind> usual(width);
    for (std::size_t column = 0; column < width; ++column) usual[column] = usual_kind(column);
    std::size_t first = 0;
    for (std::size_t row = 0; row < std::min(first + 5, records.size()); ++row) {
      const Likeness own = likeness(row, usual);
      if (own.unlike == 0 && own.like > 1 && 3 * own.like >= 2 * own.columns) break;
      // A row with a time may have a word for a failure in all other cells. Dashes under the
      // header say that the columns have no units.
      const bool is_empty = std::ranges::count(kinds[row], Kind::missing) == std::ssize(kinds[row]);
      const bool is_units = row == first && std::ranges::count(records[row].cells, "-") > 0;
      const bool may_be_row =
          is_empty ? !is_units
                   : own.times_lacking == 0 && (own.times > 0 || 2 * own.like > own.unlike);
      if (!may_be_row) first = row + 1;
    }
    return first;
  }

  char delimiter;
  std::vector<Record> records;
  std::vector<std::vector<Kind>> kinds;
  std::size_t width = 0;
  std::size_t numbers = 0;
  std::size_t times = 0;
  std::size_t bytes = 0;
};

/// The delimiter is the one that leaves the most numbers and times. In a tie it is the one that is
/// the least likely to stand within a cell.
Head best_head(const TextFile& file) {
  std::optional<Head> best;
  std::exception_ptr failure;
  const auto score = [](const Head& head) {
    return head.numbers + (head.delimiter == ' ' ? 0 : head.times);
  };
  for (const char delimiter : {'\t', ';', '|', ',', ' '}) {
    try {
      Head head{file, delimiter};
      if (!best || score(head) > score(*best)) best = std::move(head);
    } catch (const std::invalid_argument&) {
      // The wrong delimiter can make a quote look open.
      if (!failure) failure = std::current_exception();
    }
  }
  if (best && best->numbers > 0) return std::move(*best);
  if (failure) std::rethrow_exception(failure);
  throw file.error("its first rows hold no numbers");
}

/// Whether a record counts 0, 1, 2 and so on, as pandas names the columns of an array.
bool counts_columns(const Record& record) {
  const std::size_t skipped = record.cell(0).empty() ? 1 : 0;
  for (std::size_t i = skipped; i < record.cells.size(); ++i) {
    if (record.cells[i] != std::to_string(i - skipped)) return false;
  }
  return record.cells.size() > 2;
}

/// Of the records above the table, the header names the most of its columns. Units come after it.
std::vector<std::string> header_of(const Head& head, std::size_t first_row, std::size_t width) {
  std::vector<std::string> best;
  std::size_t most = 0;
  for (std::size_t row = 0; row < first_row; ++row) {
    std::vector<std::string> names = head.records[row].cells;
    if (is_comment(head.records[row])) {
      // NumPy writes the header as a comment.
      names[0].erase(0, names[0].find_first_not_of("# "));
      if (names[0].empty() && head.delimiter == ' ') names.erase(names.begin());
      if (row + 1 < first_row || names.size() != width || most > 0) continue;
    }
    std::set<std::string> distinct{names.begin(), names.end()};
    distinct.erase("");
    const std::size_t named = distinct.size() + (names.size() == width ? width : 0);
    if (named > most || (named == most && width == 1)) best = std::move(names), most = named;
  }
  return best;
}

std::vector<TimeFormat> time_formats_of(const Head& head, std::size_t first_row,
                                        std::size_t column) {
  std::vector<TimeFormat> best;
  std::ptrdiff_t most = 1;
  if (head.usual_kind(column) != Kind::time) return best;
  for (const TimeFormat& format : TimeFormat::all()) {
    const auto reads = [&](const Record& record) {
      return format.seconds(record.cell(column)).has_value();
    };
    const auto count = std::count_if(head.records.begin() + static_cast<std::ptrdiff_t>(first_row),
                                     head.records.end(), reads);
    if (count > most) best.clear();
    if (count >= most) best.push_back(format), most = count;
  }
  return best;
}

}  // namespace

Layout::Layout(const TextFile& file) {
  const Head head = best_head(file);
  std::size_t first_row = head.first_row();
  if (first_row == 0 && counts_columns(head.records[0])) first_row = 1;
  if (first_row >= head.records.size()) throw file.error("it has no table of numbers");
  delimiter = head.delimiter;
  first_line = head.records[first_row].line;

  std::vector<std::size_t> widths;
  for (std::size_t row = first_row; row < head.records.size(); ++row)
    widths.push_back(head.records[row].cells.size());
  std::sort(widths.begin(), widths.end());
  width = widths[widths.size() / 2];
  header = header_of(head, first_row, width);
  for (std::string& name : header) name = unescaped(name);
  if (!header.empty()) width = header.size();
  for (std::size_t column = 0; column < width; ++column)
    time_formats.push_back(time_formats_of(head, first_row, column));
  numbers_per_byte = static_cast<double>(head.numbers) / static_cast<double>(head.bytes);
}

void Layout::for_each_row(const TextFile& file,
                          const std::function<void(const Record&)>& visit) const {
  file.read(delimiter, [&](const Record& record) {
    if (record.line < first_line || is_comment(record) || record.cells == header) return true;
    for (std::size_t column = width; column < record.cells.size(); ++column) {
      if (record.cells[column].empty()) continue;
      throw file.error(record.line,
                       "there are " + std::to_string(record.cells.size()) + " cells, but the " +
                           (header.empty() ? "other rows have " : "header has ") +
                           std::to_string(width) +
                           (delimiter == ',' ? "; a comma within a cell needs quotes" : ""));
    }
    visit(record);
    return true;
  });
}

}  // namespace logs
