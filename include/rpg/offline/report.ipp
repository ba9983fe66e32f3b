#pragma once

#include <algorithm>
#include <map>
#include <rpg/offline/report.hpp>
#include <sstream>
#include <tuple>
#include <utility>

namespace rpg {

RPG_INLINE bool OfflineReport::varies_enough() const {
  return std::ranges::all_of(actions, [](const ActionUse& use) { return use.varies_enough(); });
}

RPG_INLINE std::string describe(const OfflineReport& report,
                                const std::vector<std::string>& names) {
  const auto name_of = [&](Index column) {
    if (column < std::ssize(names)) return names[column];
    return column < report.readings ? "observation " + std::to_string(column)
                                    : "action " + std::to_string(column - report.readings);
  };
  const auto percent = [&](Index count) {
    return 100 * static_cast<double>(count) / static_cast<double>(report.steps);
  };
  std::ostringstream text;
  text.precision(3);
  text << "The log has " << report.steps << " steps in " << report.episodes
       << (report.episodes == 1 ? " episode.\n" : " episodes.\n");

  std::map<std::tuple<Index, bool>, std::map<LogFault, Index>> faults;
  for (const LogFinding& found : report.faults)
    faults[{found.column, found.mended}][found.fault] += found.readings;
  for (const auto& [key, counts] : faults) {
    const auto [column, mended] = key;
    text << (mended ? "Mended in " : "Doubtful, but left as it is in ") << name_of(column);
    const char* separator = ": ";
    for (const auto& [fault, count] : counts)
      text << std::exchange(separator, ", ") << to_string(fault) << " in " << count
           << (count == 1 ? " row" : " rows");
    text << ".\n";
  }
  if (report.noisy_observations > 0)
    text << "Noise was taken out of " << percent(report.noisy_observations)
         << "% of the observations.\n";
  if (report.noisy_actions > 0)
    text << "Noise was taken out of " << percent(report.noisy_actions) << "% of the actions.\n";
  for (const Finding& finding : report.repairs) {
    text << "Repair found that " << describe(finding, report.steps);
    if (finding.channel != Finding::reward && !names.empty())
      text << " (" << name_of(finding.channel) << ")";
    text << ".\n";
  }
  if (report.kept < 0.9995)
    text << "The steps kept " << 100 * report.kept << "% of their weight.\n";
  if (!report.warning.empty()) text << "Warning: " << report.warning << '\n';

  for (Index i = 0; i < std::ssize(report.actions); ++i) {
    const ActionUse& use = report.actions[i];
    text << "For " << name_of(report.readings + i)
         << ", the policy strays from the logged actions by " << use.straying
         << " (RMS), and in one step of a hundred by over " << use.far_straying << ". They vary by "
         << use.deviation << ", of which the observation leaves " << use.variation << " unexplained"
         << (use.varies_enough() ? ".\n" : ": too little.\n");
  }
  text << (report.varies_enough() ? "The log has enough variation to learn from.\n"
                                  : "The log has too little variation to show what other actions "
                                    "would do. The policy keeps close to the logged controller, "
                                    "and a log with dither would teach it more.\n");
  for (const Index column : report.counters)
    text
        << "Warning: " << name_of(column)
        << " only moves one way. If it is a clock or a counter, leave it out of the observation.\n";
  if (report.is_short())
    text << "Warning: the log is so short that the policy may be worse than the logged "
            "controller.\n";
  return text.str();
}

}  // namespace rpg
