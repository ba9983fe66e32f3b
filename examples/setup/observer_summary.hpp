#pragma once

#include <rpg/algorithm/report.hpp>
#include <rpg/core/archive.hpp>
#include <rpg/core/limits.hpp>
#include <sstream>
#include <string>
#include <vector>

namespace setup {

/// How many readings the observer has replaced over a whole run.
struct ObserverSummary {
  Eigen::VectorXd replaced{};  ///< By sensor.
  double steps = 0;

  void add(const rpg::Report& report) {
    const std::vector<rpg::Index>& counts = report.replaced_readings;
    if (counts.empty()) return;
    if (steps == 0) replaced.setZero(std::ssize(counts));
    for (rpg::Index j = 0; j < replaced.size(); ++j)
      replaced[j] += static_cast<double>(counts.at(j));
    steps += static_cast<double>(report.weights.size());
  }

  /// A sentence. It is empty if no sensor had a hundredth of its readings replaced.
  std::string describe() const {
    rpg::Index worst = 0;
    if (steps == 0 || replaced.maxCoeff(&worst) < steps / 100) return {};
    std::ostringstream text;
    text.precision(3);
    text << "Observer: it replaced " << 100 * replaced.mean() / steps
         << "% of the readings, and most often observation " << worst << " ("
         << 100 * replaced[worst] / steps << "%).";
    return text.str();
  }

  /// A checkpoint has it only if the run has an observer.
  void serialize(rpg::Archive& archive) {
    if (archive.restoring()) *this = {};
    if (archive.restoring() ? !archive.has("replaced") : steps == 0) return;
    rpg::Index sensors = replaced.size();
    archive.count("replaced.sensors", sensors,
                  static_cast<rpg::Index>(rpg::detail::limits::space.high));
    rpg::detail::require_in("replaced.sensors", sensors, rpg::detail::at_least_one);
    replaced.conservativeResize(sensors);
    archive("replaced.readings", replaced);
    archive("replaced.steps", steps);
  }
};

}  // namespace setup
