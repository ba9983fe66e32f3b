#pragma once

#include <array>
#include <cstddef>
#include <rpg/core/types.hpp>
#include <string_view>
#include <vector>

namespace rpg {

/// The ways in which a logged reading can be false.
enum class LogFault {
  gap,         ///< There is no number.
  code,        ///< One fixed number stands for a failure, such as −9999 or a broken wire's 0.
  spike,       ///< A few readings are far off, and the plant takes no notice.
  erratic,     ///< A whole stretch is far off, with no likeness to the truth.
  frozen,      ///< The sensor repeats its last reading.
  saturation,  ///< It stops at a limit, and the truth goes beyond.
  offset,      ///< Its calibration jumps.
  drift,       ///< Its calibration creeps away.
};

constexpr std::string_view to_string(LogFault fault) {
  constexpr std::array names{"gap",    "code",       "spike",  "erratic",
                             "frozen", "saturation", "offset", "drift"};
  return names[static_cast<std::size_t>(fault)];
}

/// A stretch of a log in which one sensor was false.
struct LogFinding {
  Index column = 0;
  Index first = 0;  ///< The first and the last row, counted from 0.
  Index last = 0;
  LogFault fault = LogFault::gap;
  Index readings = 0;  ///< How many in those rows are false. Saturation spares some.
  double error = 0;    ///< The reading less the estimate, where that is largest. NaN for a gap.
  /// If no other column can tell the fault from a real change, the readings are left as they are.
  bool mended = true;
};

struct CheckedLog {
  /// Sound cells keep their values. Only a column with no sound reading is NaN.
  Eigen::MatrixXd mended;
  Eigen::ArrayXX<bool> mask;         ///< The cells that were mended.
  std::vector<LogFinding> findings;  ///< In the order of their first rows.
};

}  // namespace rpg
