#pragma once

#include <algorithm>
#include <rpg/core/errors.hpp>
#include <rpg/math/trim.hpp>
#include <rpg/regression/gradient_outliers.hpp>
#include <rpg/regression/least_squares.hpp>
#include <rpg/regression/refitter.hpp>
#include <rpg/regression/rules.hpp>
#include <utility>
#include <vector>

namespace rpg {

/// How Sever measures the gradients.
struct SeverOptions {
  /// Measure the gradients as if the features had been whitened, so that corruption in a rare or
  /// small feature stands out as much as in any other. For bounded features: huge ones could hide
  /// in it.
  bool whiten = false;
};

/// SEVER (Diakonikolas et al., 2019), which makes any regressor robust. It fits, removes the rows
/// whose gradients stand out along the direction in which the gradients spread most, and repeats.
template <Regressor R = LeastSquares, SeverRule Rule = VarianceThreshold>
class Sever {
 public:
  Sever() = default;
  explicit Sever(R regressor, Rule rule = {}, SeverOptions options = {})
      : regressor_{detail::validated(std::move(regressor))},
        rule_{detail::validated(std::move(rule))},
        options_{options} {}

  void assume(const RegressionBounds& bounds) {
    regressor_ = detail::assuming(regressor_, bounds);
    rule_ = detail::assuming(rule_, bounds);
  }

  /// Under a rule with no fixed number of rounds it keeps at least half of the rows. If the rule
  /// would remove more, the outliers may be the majority, and the fit is not `trusted`.
  template <class AnyMatrix>
  Fit fit(const AnyMatrix& x, const Eigen::VectorXd& y, Rng& rng) const {
    return detail::fit_usable_rows(x, y, [&](const auto& rows, const Eigen::VectorXd& targets) {
      return sever(rows, targets, rng);
    });
  }

 private:
  static constexpr bool fixed_rounds = requires(Rule rule) { Index{rule.rounds}; };

  template <class Rows>
  Fit sever(const Rows& x, const Eigen::VectorXd& y, Rng& rng) const {
    const Index fewest = fixed_rounds ? 1 : (x.rows() + 1) / 2;
    const detail::GradientOutliers<Rows> outliers{x, y, options_.whiten};
    detail::Refitter<R, Rows> refitter{regressor_, x, y};

    std::vector<Index> rows = detail::all_of(x.rows());
    Fit fit = refitter.fit(rows, {}, rng);
    for (Index number = 0; asks_rule(number); ++number) {
      const SeverRound round = outliers.examine(fit, rows, number);
      const Index wanted = rule_.to_remove(round, rng);
      const Index spare = std::ssize(rows) - fewest;
      const auto removed = extract(rows, detail::largest(round.distances, std::min(wanted, spare)));
      if (!removed.empty()) {
        fit = refitter.fit(rows, removed, rng);
      } else if (!fixed_rounds) {
        fit.trusted = fit.trusted && wanted <= spare;
        break;
      }
    }
    return fit;
  }

  bool asks_rule(Index round) const {
    if constexpr (fixed_rounds) return round < rule_.rounds;
    return true;
  }

  /// Takes the entries at `places` out of `rows`.
  static std::vector<Index> extract(std::vector<Index>& rows, std::vector<Index> places) {
    for (Index& place : places) place = std::exchange(rows[place], -1);
    std::erase(rows, -1);
    return places;
  }

  R regressor_{};
  Rule rule_{};
  SeverOptions options_{};
};

}  // namespace rpg
