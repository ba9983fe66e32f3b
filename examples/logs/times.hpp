#pragma once

#include <optional>
#include <string>
#include <vector>

namespace logs {

/// A way to write a date, which a time of day may follow, or a time of day alone.
struct TimeFormat {
  static std::vector<TimeFormat> all();

  /// The seconds since 1970, or since midnight.
  std::optional<double> seconds(const std::string& cell) const;

  bool has_date() const { return !date.empty(); }

  std::string date;  ///< As for strptime.
};

bool is_time(const std::string& cell);

}  // namespace logs
