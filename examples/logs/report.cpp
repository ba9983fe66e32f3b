#include "logs/report.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "logs/cells.hpp"
#include "logs/picture.hpp"
#include "setup/text.hpp"

namespace logs {
namespace {

using rpg::Index;

/// Enough significant digits to resolve a hundred-thousandth of a column's range.
int digits_for(const Eigen::Ref<const Eigen::VectorXd>& values) {
  const double ratio = values.cwiseAbs().maxCoeff() / (values.maxCoeff() - values.minCoeff());
  return ratio < 1e9 ? 6 + static_cast<int>(std::log10(std::max(ratio, 1.0))) : 15;
}

std::string counted(Index count, const std::string& thing) {
  return std::to_string(count) + ' ' + thing + (count == 1 ? "" : "s");
}

}  // namespace

Report::Report(const LogFile& file, const std::vector<Column>& columns, const Eigen::MatrixXd& log,
               const rpg::CheckedLog& checked)
    : file_{file}, columns_{columns}, log_{log}, checked_{checked} {
  for (const Index row : tick_rows()) times_[row];
  for (const rpg::LogFinding& finding : checked.findings)
    times_[finding.first], times_[finding.last];
  auto next = times_.begin();
  file.for_each_row([&](Index t, const Record& row) {
    if (next == times_.end() || next->first != t) return;
    next++->second = file.time_columns().empty() ? std::to_string(t + 1) : file.time_text(row);
  });
}

std::vector<Index> Report::tick_rows() const {
  std::vector<Index> rows;
  for (Index tick = 0; tick <= 5; ++tick) rows.push_back(tick * (log_.rows() - 1) / 5);
  return rows;
}

void Report::write_findings(std::ostream& csv) const {
  csv << "sensor,fault,from,to,first_row,last_row,readings,error,mended\n";
  for (const rpg::LogFinding& finding : checked_.findings) {
    csv << text_cell(columns_[finding.column].name) << ',' << to_string(finding.fault) << ','
        << text_cell(times_.at(finding.first)) << ',' << text_cell(times_.at(finding.last)) << ','
        << finding.first + 1 << ',' << finding.last + 1 << ',' << finding.readings << ','
        << number_cell(finding.error, 5) << ',' << (finding.mended ? "yes" : "no") << '\n';
  }
}

void Report::write_mended(std::ostream& csv) const {
  const std::vector<Column>& all = file_.columns();
  std::vector<Index> checked_as(all.back().place + 1, -1);
  std::vector<int> digits;
  for (Index j = 0; j < log_.cols(); ++j) {
    checked_as[columns_[j].place] = j;
    digits.push_back(digits_for(checked_.mended.col(j)));
  }
  const auto cell = [&](Index t, const Record& row, const Column& column) {
    const Index j = checked_as[column.place];
    if (j >= 0 && checked_.mask(t, j)) return number_cell(checked_.mended(t, j), digits[j]);
    const std::string& text = row.cell(column.place);
    if (column.kind != Column::Kind::number) return text_cell(unescaped(text));
    if (j < 0 && !Number::in(text).exists()) return text_cell(text);
    // A plain number keeps its very digits, since a double cannot hold those of a long counter.
    const bool is_plain = std::ranges::all_of(text,
                                              [&](char c) {
                                                return (c >= '0' && c <= '9') || c == '-' ||
                                                       (c == '.' && column.decimal == '.');
                                              }) &&
                          std::ranges::count(text, '.') < 2;
    return is_plain ? text : number_cell(j >= 0 ? log_(t, j) : file_.number(row, column));
  };

  std::string line;
  const auto write_line = [&](const auto& text_of) {
    line.clear();
    for (const Column& column : all) line.append(text_of(column)).push_back(',');
    line.back() = '\n';
    csv << line;
  };
  if (file_.has_header())
    write_line([](const Column& column) { return text_cell(column.is_named ? column.name : ""); });
  file_.for_each_row([&](Index t, const Record& row) {
    write_line([&](const Column& column) { return cell(t, row, column); });
  });
}

void Report::write_picture(std::ostream& svg) const {
  std::vector<Tick> ticks;
  for (const Index row : tick_rows()) ticks.push_back({row, times_.at(row)});
  draw(svg, log_, checked_, setup::names(columns_), ticks);
}

std::string Report::span_of(const rpg::LogFinding& finding) const {
  const std::string row = file_.time_columns().empty() ? "row " : "";
  const std::string first = row + times_.at(finding.first);
  return finding.first == finding.last ? "at " + first
                                       : "from " + first + " to " + row + times_.at(finding.last);
}

void Report::write_summary(std::ostream& out) const {
  std::map<std::tuple<Index, rpg::LogFault, bool>, std::vector<rpg::LogFinding>> groups;
  for (const rpg::LogFinding& finding : checked_.findings)
    groups[{finding.column, finding.fault, finding.mended}].push_back(finding);
  for (const auto& [key, findings] : groups) {
    Index readings = 0;
    for (const rpg::LogFinding& finding : findings) readings += finding.readings;
    const rpg::LogFinding& longest =
        *std::ranges::max_element(findings, {}, &rpg::LogFinding::readings);
    out << "  " << columns_[longest.column].name << ": " << to_string(longest.fault) << " in "
        << counted(readings, "reading") << ", ";
    if (findings.size() > 1) out << findings.size() << " times, the longest ";
    out << span_of(longest);
    if (longest.fault == rpg::LogFault::code) {
      out << ", reading " << number_cell(log_(longest.first, longest.column));
    } else if (longest.fault != rpg::LogFault::gap) {
      out << ", off by "
          << (longest.readings > 1 && longest.fault != rpg::LogFault::offset ? "up to " : "")
          << number_cell(longest.error, 3);
    }
    out << (longest.mended
                ? ".\n"
                : ". That may be real, and no other column can tell, so it is left as it is.\n");
  }
  if (groups.empty()) out << "It found no fault.\n";
  if (!groups.empty())
    out << "It mended " << checked_.mask.count() << " of " << counted(log_.size(), "reading")
        << ".\n";
}

}  // namespace logs
