#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <rpg/check/codes.hpp>
#include <rpg/check/witness.hpp>
#include <rpg/core/errors.hpp>
#include <utility>
#include <vector>

namespace rpg::detail::logs {

/// The values at the ends of a column that may be codes.
struct OuterValues {
  OuterValues(const Eigen::Ref<const Eigen::VectorXd>& readings, const Profile& profile) {
    std::vector<double> sorted(readings.begin(), readings.end());
    std::erase_if(sorted, [](double value) { return std::isnan(value); });
    std::sort(sorted.begin(), sorted.end());
    std::vector<Atom> atoms;
    for (const double value : sorted) {
      if (atoms.empty() || atoms.back().value != value) atoms.push_back({value, 0});
      ++atoms.back().count;
    }
    if (atoms.size() < 3) return;
    for (int side = 0; side < 2; ++side) {
      search_top(atoms, profile);
      std::reverse(atoms.begin(), atoms.end());
    }
  }

  /// Beyond an empty space of 100 times the width of the rest.
  std::vector<double> absurd;
  /// Those that recur exactly, with no other reading within two ordinary steps.
  std::vector<double> isolated;
  /// The few outermost of any kind, if there is such a space before them.
  std::vector<double> apart;

 private:
  struct Atom {
    double value;
    Index count;
  };

  void search_top(const std::vector<Atom>& atoms, const Profile& profile) {
    const Index size = std::ssize(atoms);
    const Index tail = size / 10;
    const auto distance = [&](Index a, Index b) {
      return std::abs(atoms[a].value - atoms[b].value);
    };
    const double mean_space = distance(size - 1 - tail, tail) / static_cast<double>(size);
    const double space = std::max(2 * profile.step, 10 * std::min(profile.quantum, mean_space));
    bool is_absurd = false;
    for (Index i = std::max<Index>(2, size - tail - 3); i < size; ++i) {
      is_absurd = is_absurd || distance(i, i - 1) > 100 * distance(i - 1, tail);
      if (is_absurd) absurd.push_back(atoms[i].value);
      if (is_absurd || distance(i, i - 1) < space) continue;
      if (i + 3 >= size) apart.push_back(atoms[i].value);
      if (profile.holds_still() || size < 20 || (i + 1 < size && distance(i, i + 1) < space))
        continue;
      // In a heavy tail the ordinary values lie far apart too, but none is much commoner.
      std::vector<double> counts;
      for (Index k = i - 10; k < i; ++k) counts.push_back(static_cast<double>(atoms[k].count));
      if (static_cast<double>(atoms[i].count) >= 4 * quantile(std::move(counts), 0.5))
        isolated.push_back(atoms[i].value);
    }
  }
};

class CodeSearch {
 public:
  CodeSearch(Table& table, ThreadPool& pool) : table_{table}, pool_{pool} {}

  Suspects run() {
    std::vector<std::optional<OuterValues>> outer(table_.columns());
    pool_.run(table_.columns(), [&](Index j, Index /*worker*/) {
      outer[j].emplace(table_.values.col(j), table_.profiles[j]);
    });
    // Sensors of different things do not stop at the same number, unless it is 0.
    std::map<double, Index> columns_with;
    for (const auto& values : outer) {
      for (const double value : values->absurd) ++columns_with[value];
      for (const double value : values->isolated) ++columns_with[value];
    }
    Suspects doubtful;
    for (Index j = 0; j < table_.columns(); ++j) {
      std::vector<double> sure = outer[j]->absurd;
      for (const double value : outer[j]->apart) {
        const Index own = std::ranges::count(outer[j]->isolated, value);
        if (value != 0 && columns_with[value] > own) sure.push_back(value);
      }
      std::sort(sure.begin(), sure.end());
      Suspect codes =
          where(j, [&](double value) { return std::ranges::binary_search(sure, value); });
      codes.is_sure = true;
      take_out(std::move(codes));
      for (const double code : outer[j]->isolated) {
        if (!table_.is_action[j])
          doubtful.push_back(where(j, [&](double value) { return value == code; }));
      }
    }
    update_profiles();

    // A later response may be a controller's doing, and is left to the model. An action that is the
    // cause comes a row early.
    const auto jump_of = [&](Index k, Rows rows) {
      return at(rows.first, k) - at(rows.first - (table_.is_action[k] ? 2 : 1), k);
    };
    const Witnesses witnesses{table_, found_, 1, jump_of};
    for (Index j = 0; j < table_.columns(); ++j) {
      if (table_.is_lively(j) && std::ranges::count(outer[j]->isolated, 0.0) == 0)
        doubtful.push_back(sudden_zeros(j));
    }
    take_out_unless_borne_out(std::move(doubtful), witnesses);

    Suspects erratic;
    for (Index j = 0; j < table_.columns(); ++j) {
      if (table_.is_lively(j)) add_erratic(j, witnesses, erratic);
    }
    take_out_unless_borne_out(std::move(erratic), witnesses);
    return std::move(found_);
  }

 private:
  static constexpr double jump = 10;  // ordinary steps

  template <class Predicate>
  Suspect where(Index j, const Predicate& is_code) const {
    return {j, LogFault::code, stretches_where(table_.all(), [&](Index t) {
              return !std::isnan(table_.values(t, j)) && is_code(table_.values(t, j));
            })};
  }

  /// The reading in a row, or NaN beyond the log's ends.
  double at(Index t, Index j) const {
    return t >= 0 && t < table_.rows() ? table_.values(t, j) : not_a_number;
  }

  /// The runs of zeros that are reached and left by jumps, unless the column often comes to rest at
  /// 0 smoothly.
  Suspect sudden_zeros(Index j) const {
    Suspect zeros = where(j, [](double value) { return value == 0; });
    const double far = 4 * table_.profiles[j].step;
    const std::size_t smooth = std::erase_if(zeros.stretches, [&](const Rows& run) {
      return run.size() < 2 ||
             !(std::fmin(std::abs(at(run.first - 1, j)), std::abs(at(run.end, j))) > far);
    });
    if (smooth > 4 * zeros.stretches.size()) zeros.stretches.clear();
    return zeros;
  }

  /// Stretches that lie far out, begin and end abruptly, and are no steady offset. Short ones are
  /// left to the model, and so is a column that often does this, unless an instrument fails there.
  void add_erratic(Index j, const Witnesses& witnesses, Suspects& erratic) const {
    constexpr Index shortest = 12;
    constexpr std::size_t habit = 4;
    const Profile& profile = table_.profiles[j];
    const auto distance = [&](Index t) { return std::abs(at(t, j) - profile.centre); };
    const auto is_far = [&](Index t) { return distance(t) > 6 * profile.spread; };
    const auto is_abrupt = [&](Index inside, Index outside) {
      return !(distance(outside) > distance(inside) / 3);
    };
    Suspects unexplained;
    for (const Rows& run : stretches_where(table_.all(), is_far)) {
      if (!is_abrupt(run.first, run.first - 1) || !is_abrupt(run.end - 1, run.end)) continue;
      const double level = at(run.first, j) - at(run.first - 1, j);
      const double mismatch = level - (at(run.end - 1, j) - at(run.end, j));
      if (witnesses.is_failing_near(run.first) && witnesses.is_failing_near(run.end)) {
        erratic.push_back({j, run.size() > 1 ? LogFault::erratic : LogFault::spike, {run}});
      } else if (run.size() >= shortest && std::abs(mismatch) > jump * profile.step) {
        unexplained.push_back({j, LogFault::erratic, {run}});
      }
    }
    if (unexplained.size() < habit)
      erratic.insert(erratic.end(), unexplained.begin(), unexplained.end());
  }

  /// All are judged before any is taken out, so that two columns can bear each other out.
  void take_out_unless_borne_out(Suspects suspects, const Witnesses& witnesses) {
    std::erase_if(suspects, [&](const Suspect& suspect) {
      return suspect.stretches.empty() || witnesses.bear_out(suspect);
    });
    for (Suspect& suspect : suspects) suspect.is_acted_on = witnesses.show_reaction(suspect);
    for (Suspect& suspect : suspects) take_out(std::move(suspect));
    update_profiles();
  }

  void take_out(Suspect suspect) {
    if (suspect.stretches.empty()) return;
    suspect.for_each_row([&](Index t) { table_.values(t, suspect.column) = not_a_number; });
    changed_.push_back(suspect.column);
    found_.push_back(std::move(suspect));
  }

  void update_profiles() {
    std::sort(changed_.begin(), changed_.end());
    changed_.erase(std::unique(changed_.begin(), changed_.end()), changed_.end());
    pool_.run(std::ssize(changed_), [&](Index i, Index /*worker*/) {
      table_.profiles[changed_[i]] = Profile::of(table_.values.col(changed_[i]));
    });
    changed_.clear();
  }

  Table& table_;
  ThreadPool& pool_;
  Suspects found_;
  std::vector<Index> changed_;
};

RPG_INLINE Suspects take_out_codes(Table& table, ThreadPool& pool) {
  return CodeSearch{table, pool}.run();
}

}  // namespace rpg::detail::logs
