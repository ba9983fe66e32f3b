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

RPG_INLINE std::string OfflineReport::describe(const std::vector<std::string>& names) const {
  const auto name_of = [&](Index column) {
    if (column < std::ssize(names)) return names[column];
    return column < readings ? "observation " + std::to_string(column)
                             : "action " + std::to_string(column - readings);
  };
  const auto percent = [&](Index count) {
    return 100 * static_cast<double>(count) / static_cast<double>(steps);
  };
  std::ostringstream text;
  text.precision(3);
  text << "The log has " << steps << " steps in " << episodes
       << (episodes == 1 ? " episode.\n" : " episodes.\n");

  std::map<std::tuple<Index, bool>, std::map<LogFault, Index>> rows;
  for (const LogFinding& found : faults)
    rows[{found.column, found.mended}][found.fault] += found.readings;
  for (const auto& [key, counts] : rows) {
    const auto [column, mended] = key;
    text << (mended ? "Mended in " : "Doubtful, but left as it is in ") << name_of(column);
    const char* separator = ": ";
    for (const auto& [fault, count] : counts)
      text << std::exchange(separator, ", ") << to_string(fault) << " in " << count
           << (count == 1 ? " row" : " rows");
    text << ".\n";
  }
  if (noisy_observations > 0)
    text << "Noise was taken out of " << percent(noisy_observations) << "% of the observations.\n";
  if (noisy_actions > 0)
    text << "Noise was taken out of " << percent(noisy_actions) << "% of the actions.\n";
  for (const Finding& finding : repairs) {
    text << "Repair found that " << rpg::describe(finding, steps);
    if (finding.channel != Finding::reward && !names.empty())
      text << " (" << name_of(finding.channel) << ")";
    text << ".\n";
  }
  if (kept < 0.9995) text << "The steps kept " << 100 * kept << "% of their weight.\n";
  if (!warning.empty()) text << "Warning: " << warning << '\n';

  for (Index i = 0; i < std::ssize(actions); ++i) {
    const ActionUse& use = actions[i];
    text << "For " << name_of(readings + i) << ", the policy strays from the logged actions by "
         << use.straying << " (RMS), and in one step of a hundred by over " << use.far_straying
         << ". They vary by " << use.deviation << ", of which the observation leaves "
         << use.variation << " unexplained" << (use.varies_enough() ? ".\n" : ": too little.\n");
  }
  text << (varies_enough() ? "The log has enough variation to learn from.\n"
                           : "The log has too little variation to show what other actions "
                             "would do. The policy keeps close to the logged controller, "
                             "and a log with dither would teach it more.\n");
  for (const Index column : counters)
    text
        << "Warning: " << name_of(column)
        << " only moves one way. If it is a clock or a counter, leave it out of the observation.\n";
  if (is_short())
    text << "Warning: the log is so short that the policy may be worse than the logged "
            "controller.\n";
  return text.str();
}

}  // namespace rpg
