#pragma once

#include <functional>
#include <rpg/check/table.hpp>
#include <vector>

namespace rpg::detail::logs {

/// Asks the other columns whether an event in one column was real. A pump that stops shows in the
/// pressure, and a wire that breaks shows nowhere else. It is a view: the table must outlive it.
class Witnesses {
 public:
  /// How far a sensor moves in some rows, or NaN.
  using Response = std::function<double(Index column, Rows rows)>;

  /// It looks for a response in the first `delay` rows after an event begins or ends.
  ///
  /// What happens just where a sure code begins or ends may have the same cause, and so is no
  /// evidence. That does not hold if codes are so common that they meet it by chance.
  Witnesses(const Table& table, const Suspects& suspects, Index delay, Response response);

  /// Whether another sensor responds, or an action is turned down as if to switch something off.
  bool bear_out(const Suspect& suspect) const;

  /// Whether an action is turned up, as a controller does when its sensor falsely reads 0.
  bool show_reaction(const Suspect& suspect) const;

  bool is_failing_near(Index row) const { return failing_[row]; }

 private:
  /// It is 1 if a column rises where the suspect's stretches begin and falls where they end, and
  /// seldom moves so far at other times. It is −1 for the opposite, and else 0.
  int response_of(Index witness, const Suspect& suspect) const;

  double deviation(Index column) const {
    return sizes_[column][sizes_[column].size() * 3 / 4] / normal_size_75;
  }

  const Table& table_;
  Index delay_;
  Response response_;
  Eigen::ArrayX<bool> failing_;
  std::vector<std::vector<double>> sizes_;  // of each column's responses all over the log, in order
};

}  // namespace rpg::detail::logs

#ifndef RPG_COMPILED
#include <rpg/check/witness.ipp>
#endif
