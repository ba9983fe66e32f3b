#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/check/repeats.hpp>
#include <utility>
#include <vector>

namespace rpg::detail::logs {

class RepeatSearch {
 public:
  RepeatSearch(const Table& table, Index column)
      : table_{table},
        column_{column},
        profile_{table.profiles[column]},
        runs_{runs_of(table.values.col(column))},
        is_taken_(runs_.size()) {}

  Suspects run() {
    for (const double side : {1.0, -1.0}) find_limits(side);
    for (Index r = 0; r < std::ssize(runs_); ++r) {
      if (!is_taken_[r]) try_frozen(r);
    }
    return std::move(found_);
  }

 private:
  double value(Index run) const { return table_.values(runs_[run].first, column_); }

  /// Whether this many equal readings, each of which has this chance, would turn up in under one
  /// log in a hundred. A sensor that updates every few rows is counted by its updates.
  bool is_improbable(Index readings, double chance) const {
    const double updates = static_cast<double>(readings) / static_cast<double>(profile_.hold);
    return updates >= 3 &&
           (updates - 1) * std::log(chance) < std::log(0.01 / static_cast<double>(runs_.size()));
  }

  /// Whether the readings before a run moved enough for a standstill to be strange. Those that
  /// creep by one quantum, or follow a straight ramp, may well come to rest.
  bool is_noisy_before(Index run) const {
    constexpr Index count = 9;
    std::vector<double> bends;
    const Index last = std::max(run, std::min(count + 1, std::ssize(runs_) - 1));
    for (Index r = std::max<Index>(last - count + 1, 2); r <= last; ++r) {
      const bool is_usual = runs_[r - 1].size() <= 2 * profile_.hold;
      bends.push_back(is_usual ? std::abs(value(r) - 2 * value(r - 1) + value(r - 2)) : 0);
    }
    return quantile(std::move(bends), 0.5) > std::max(2.5 * profile_.quantum, profile_.step / 20);
  }

  bool is_jump(Index from, Index to) const {
    return from >= 0 && to < std::ssize(runs_) && runs_[from].end == runs_[to].first &&
           std::abs(value(to) - value(from)) > 10 * profile_.step;
  }

  /// Gathers the runs that touch one level with none beyond it in between, on a stack of levels.
  void find_limits(double side) {
    std::vector<Index> stack;
    const auto close_top = [&] {
      auto first = stack.end() - 1;
      while (first != stack.begin() && value(*(first - 1)) == value(stack.back())) --first;
      if (stack.end() - first > 1) try_limit({first, stack.end()}, side);
      stack.erase(first, stack.end());
    };
    for (Index r = 0; r < std::ssize(runs_); ++r) {
      while (!stack.empty() && side * value(r) > side * value(stack.back())) close_top();
      stack.push_back(r);
    }
    while (!stack.empty()) close_top();
  }

  void try_limit(const std::vector<Index>& touches, double side) {
    const double limit = value(touches[0]);
    Suspect suspect{column_, LogFault::saturation, {}, {.size = side}};
    Index readings = 0;
    for (const Index r : touches) readings += suspect.stretches.emplace_back(runs_[r]).size();
    // A tie for the greatest reading is about ten times as likely as one of two in a row.
    if (!is_improbable(readings, std::min(10 * profile_.ties, 0.9))) return;

    // Rounded or periodic readings touch their next level just as often.
    double next = -HUGE_VAL;
    Index at_next = 0;
    for (Index r = touches.front(); r < touches.back(); ++r) {
      const double level = side * value(r);
      const double rounding = 1e-6 * profile_.spread;
      if (value(r) == limit || level < next - rounding) continue;
      at_next = (level < next + rounding ? at_next : 0) + runs_[r].size();
      next = level;
    }
    const auto mostly = [&](const auto& holds) {
      return 2 * std::ranges::count_if(touches, holds) >= std::ssize(touches);
    };
    if (readings < 4 * at_next || !mostly([&](Index r) { return is_noisy_before(r); })) return;
    for (const Index r : touches) is_taken_[r] = true;
    // Nothing lies beyond a floor of 0, such as that of a flow or of daylight. A level that is
    // reached by jumps would have been a code, had no other column borne it out.
    if (limit != 0 && !mostly([&](Index r) { return is_jump(r - 1, r); }))
      found_.push_back(std::move(suspect));
  }

  /// The chance of a repeat at the level of a run, as the runs around it show. A meter that rounds
  /// may keep to some levels and not to others.
  double ties_near(Index run) const {
    constexpr Index reach = 100;
    double at_level = 0;
    double repeats = 0;
    for (Index r = std::max<Index>(run - reach, 0); r < std::min(run + reach, std::ssize(runs_));
         ++r) {
      if (r == run || value(r) != value(run)) continue;
      const double updates =
          static_cast<double>(runs_[r].size()) / static_cast<double>(profile_.hold);
      at_level += updates;
      repeats += std::max(updates - 1, 0.0);
    }
    // By Laplace's rule, if the level has turned up at all.
    return at_level > 0 && profile_.ties > 0.01 ? (repeats + 1) / (at_level + 2) : 0;
  }

  void try_frozen(Index r) {
    Rows run = runs_[r];
    if (!is_improbable(run.size(), profile_.ties) || !is_improbable(run.size(), ties_near(r)))
      return;
    // A 0 is a code, if anything, and so is a value that was reached by a jump.
    if (value(r) == 0 && (profile_.low == 0 || profile_.high == 0 || is_jump(r - 1, r))) return;
    if (!is_noisy_before(r) && !is_jump(r, r + 1)) return;
    if (!is_jump(r - 1, r)) run.first += profile_.hold;
    found_.push_back({column_, LogFault::frozen, {run}});
  }

  const Table& table_;
  Index column_;
  const Profile& profile_;
  std::vector<Rows> runs_;
  std::vector<bool> is_taken_;
  Suspects found_;
};

RPG_INLINE Suspects find_repeats(const Table& table, Index column) {
  if (!table.is_modelled(column) || table.profiles[column].holds_still()) return {};
  return RepeatSearch{table, column}.run();
}

}  // namespace rpg::detail::logs
