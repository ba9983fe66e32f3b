#pragma once

#include <rpg/core/archive.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/types.hpp>
#include <rpg/math/trim.hpp>
#include <stdexcept>

namespace rpg {

/// How much an adversary may corrupt.
struct BudgetOptions {
  double eps = 0;  ///< ε: its share of the episodes.
};

/// Allows at most εK corrupted episodes among the first K, for every K, since learning may stop at
/// any time. What is not spent is saved.
class Budget {
 public:
  explicit Budget(BudgetOptions options = {}) : eps_{options.eps} {
    detail::require_in("eps", eps_, detail::unit);
  }

  double eps() const { return eps_; }
  /// The episodes so far.
  Index episodes() const { return episodes_; }
  /// How many of them were corrupted.
  Index spent() const { return spent_; }

  /// The most that may be corrupted of the first `episodes`.
  Index limit(Index episodes) const { return detail::share_of(eps_, episodes); }
  bool allows_next() const { return spent_ < limit(episodes_ + 1); }

  /// Counts the next episode. Throws std::logic_error rather than overspend.
  void record(bool corrupted) {
    if (corrupted && !allows_next()) throw std::logic_error("rpg: the budget is overspent");
    spent_ += corrupted ? 1 : 0;
    ++episodes_;
  }

  void serialize(Archive& archive) {
    double eps = eps_;
    archive("eps", eps);
    if (eps != eps_) detail::refuse("the adversary's eps was ", eps, ", and is now ", eps_);
    archive.count("episodes", episodes_);
    archive.count("spent", spent_, limit(episodes_));
  }

 private:
  double eps_;
  Index episodes_ = 0;
  Index spent_ = 0;
};

}  // namespace rpg
