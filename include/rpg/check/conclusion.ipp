#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/check/conclusion.hpp>
#include <tuple>
#include <utility>

namespace rpg::detail::logs {

inline LogFinding finding_of(const Eigen::Ref<const Eigen::MatrixXd>& log,
                             const Eigen::MatrixXd& values, const Suspect& suspect) {
  const Rows span = suspect.span();
  LogFinding finding{suspect.column, span.first, span.end - 1, suspect.fault, 0, 0, suspect.mended};
  suspect.for_each_row([&](Index t) {
    const double error = log(t, suspect.column) - values(t, suspect.column);
    if (!(std::abs(error) <= std::abs(finding.error))) finding.error = error;
    ++finding.readings;
  });
  if (suspect.is_calibration()) finding.error = suspect.error.size;
  return finding;
}

/// Spikes in a row make one finding.
inline std::vector<LogFinding> joined(std::vector<LogFinding> findings) {
  std::ranges::sort(findings, {}, [](const LogFinding& f) {
    return std::tuple{f.column, f.fault, f.first};
  });
  std::vector<LogFinding> result;
  for (const LogFinding& next : findings) {
    LogFinding* last = result.empty() ? nullptr : &result.back();
    if (last == nullptr || next.fault != LogFault::spike || last->fault != next.fault ||
        last->column != next.column || last->last + 1 != next.first) {
      result.push_back(next);
      continue;
    }
    last->last = next.last;
    last->readings += next.readings;
    if (std::abs(next.error) > std::abs(last->error)) last->error = next.error;
  }
  return result;
}

RPG_INLINE void sort_by_row(std::vector<LogFinding>& findings) {
  std::ranges::stable_sort(findings, {}, [](const LogFinding& f) {
    return std::tuple{f.first, f.column};
  });
}

RPG_INLINE CheckedLog conclude(const Eigen::Ref<const Eigen::MatrixXd>& log, Eigen::MatrixXd values,
                               const Suspects& suspects) {
  Eigen::ArrayXX<bool> mask = Eigen::ArrayXX<bool>::Zero(log.rows(), log.cols());
  for (const Suspect& suspect : suspects) {
    suspect.for_each_row([&](Index t) {
      if (suspect.mended) mask(t, suspect.column) = true;
      // Where an error is left in the readings, the estimates between them must have it too.
      if (!suspect.mended && suspect.is_calibration())
        values(t, suspect.column) += suspect.error.in_row(t);
    });
  }

  std::vector<LogFinding> findings;
  for (const Suspect& suspect : suspects) {
    if (suspect.fault == LogFault::saturation) {
      findings.push_back(finding_of(log, values, suspect));
      continue;
    }
    for (const Rows& stretch : suspect.stretches)
      findings.push_back(finding_of(
          log, values, {suspect.column, suspect.fault, {stretch}, suspect.error, suspect.mended}));
  }
  findings = joined(std::move(findings));
  sort_by_row(findings);
  values = mask.select(values, log);
  return {std::move(values), std::move(mask), std::move(findings)};
}

}  // namespace rpg::detail::logs
