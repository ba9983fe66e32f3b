#pragma once

#include <array>
#include <rpg/check/table.hpp>
#include <vector>

namespace rpg::detail::logs {

/// Asks the other columns whether an event in one column was real. A pump that stops shows in the
/// pressure, and a wire that breaks shows nowhere else. It is a view: the table must outlive it.
class Witnesses {
 public:
  /// `failing` marks the rows in which some instrument has surely failed. What happens there may
  /// have the same cause, and so is no evidence.
  Witnesses(const Table& table, Eigen::ArrayX<bool> failing);

  /// Whether another column moves one way where the suspect's stretches begin, and back where they
  /// end, by over five standard errors.
  bool bear_out(const Suspect& suspect) const;

  bool is_failing_near(Index row) const;

 private:
  /// A response is sought over this many rows.
  static constexpr std::array<Index, 3> delays{1, 4, 16};

  const Table& table_;
  Eigen::ArrayX<bool> failing_;
  std::vector<std::array<double, delays.size()>> usual_changes_;
};

}  // namespace rpg::detail::logs

#ifndef RPG_COMPILED
#include <rpg/check/witness.ipp>
#endif
