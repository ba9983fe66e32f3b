#pragma once

#include <map>
#include <ostream>
#include <rpg/check/check.hpp>
#include <string>
#include <vector>

#include "logs/log_file.hpp"

namespace logs {

/// What a check has found, in the file's own names and times. It is a view: the arguments must
/// outlive it.
class Report {
 public:
  /// `columns` are those of `log`.
  Report(const LogFile& file, const std::vector<Column>& columns, const Eigen::MatrixXd& log,
         const rpg::CheckedLog& checked);

  void write_findings(std::ostream& csv) const;
  /// The file's table, with commas, decimal points and the estimates in place of false readings.
  void write_mended(std::ostream& csv) const;
  void write_picture(std::ostream& svg) const;
  /// A line for each sensor and fault.
  void write_summary(std::ostream& out) const;

 private:
  std::vector<rpg::Index> tick_rows() const;
  std::string span_of(const rpg::LogFinding& finding) const;

  const LogFile& file_;
  const std::vector<Column>& columns_;
  const Eigen::MatrixXd& log_;
  const rpg::CheckedLog& checked_;
  // The times of the rows that are named, or their numbers if the file has no times.
  std::map<rpg::Index, std::string> times_;
};

}  // namespace logs
