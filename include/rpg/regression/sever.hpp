#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <optional>
#include <rpg/core/errors.hpp>
#include <rpg/math/trim.hpp>
#include <rpg/regression/gradient_outliers.hpp>
#include <rpg/regression/lack_of_fit.hpp>
#include <rpg/regression/least_squares.hpp>
#include <rpg/regression/refitter.hpp>
#include <rpg/regression/robust_start.hpp>
#include <rpg/regression/rules.hpp>
#include <rpg/regression/shifted_cluster.hpp>
#include <rpg/regression/standardised.hpp>
#include <rpg/regression/usable_rows.hpp>
#include <span>
#include <utility>
#include <vector>

namespace rpg {

/// How Sever starts, and how it measures the gradients.
struct SeverOptions {
  /// Measure the gradients as if the features had been whitened, so that corruption in a rare or
  /// small feature stands out as much as in any other. For bounded features: huge ones could hide
  /// in it.
  bool whiten = false;
  /// True gives SEVER as published: the gradients are in the features' own units, and there is no
  /// robust start. That is the default where those units have a meaning: in a learner, and with a
  /// stated `sigma` or a rule of your own.
  std::optional<bool> plain{};
  /// Also remove the rows that share all their features, if their mean contradicts the others by
  /// more than the rule's `noise` allows. For a model that is known to be about right.
  bool lack_of_fit = false;
};

/// SEVER (Diakonikolas et al., 2019), which makes any regressor robust. It fits, removes the rows
/// whose gradients stand out along the direction in which the gradients spread most, and repeats.
///
/// The result does not depend on the units of the features, nor, with an intercept, on their
/// origin. If the rule has to estimate the noise, least trimmed squares removes loud outliers
/// first.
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
    options_.plain = options_.plain.value_or(true);
  }

  /// Under a rule with no fixed number of rounds it keeps at least half of the rows. If the rule
  /// would remove more, the outliers may be the majority, and the fit is not `trusted`.
  template <class AnyMatrix>
  Fit fit(const AnyMatrix& x, const Eigen::VectorXd& y, Rng& rng) const {
    return fit_as<detail::RowsFor<AnyMatrix>>(x, y, rng);
  }

 private:
  template <class Rows>
  Fit fit_as(const Rows& x, const Eigen::VectorXd& y, Rng& rng) const;

  static constexpr bool fixed_rounds = requires(Rule rule) { Index{rule.rounds}; };
  static constexpr bool by_variance = std::same_as<Rule, VarianceThreshold>;

  template <class Rows>
  Fit sever(const Rows& x, const Eigen::VectorXd& y, Rng& rng) const {
    detail::Refitter<R, Rows> refitter{regressor_, x, y};
    detail::RobustStart start{detail::all_of(x.rows())};
    Fit fit = refitter.fit(start.rows, {}, rng);
    const bool intercept = states_intercept() || fit.intercept != 0;

    // The features by which the gradients are measured, unless they are x itself.
    std::optional<Rows> features;
    std::optional<Index> ones;
    if (!plain()) {
      detail::Standardised<Rows> standardised{x, start.rows, intercept};
      if (estimates_noise()) start = detail::robust_start(standardised, y, rng);
      if (std::ssize(start.rows) < x.rows()) fit = refitter.fit(start.rows, {}, rng);
      features = std::move(standardised.z);
      ones = standardised.ones;
    } else if (intercept) {
      features = detail::with_column_of_ones(x);
    }

    std::vector<Index>& rows = start.rows;
    detail::GradientOutliers<Rows> outliers{features ? *features : x};
    if (options_.whiten) {
      outliers.whiten(rows);
    } else if (!plain()) {
      outliers.standardise(rows, ones);
    }
    if (start.noise) {  // A ridge or a bound leaves larger residuals than least squares does.
      const double misfit = residuals(x, y, fit, rows).stableNorm() / std::sqrt(rows.size());
      start.noise = std::max(*start.noise, misfit);
    }

    const Index fewest = fixed_rounds ? 1 : (x.rows() + 1) / 2;
    bool has_cluster = false;
    bool has_too_many = false;
    for (Index number = 0; asks_rule(number); ++number) {
      SeverRound round = outliers.examine(residuals(x, y, fit, rows), rows, number);
      round.noise = start.noise;
      if (number == 0)
        has_cluster = start.noise && outliers.has_far_cluster(round.projections, rows);
      if (has_cluster) round.spread = outliers.clean_spread(round.projections, rows);
      const Index spare = std::ssize(rows) - fewest;
      const Index wanted = rule_.to_remove(round, rng);
      std::vector<Index> places = detail::largest(round.distances, std::min(wanted, spare));
      if (wanted == 0) {
        places = outlying_group(features ? *features : x, y, rows, round);
        if (std::ssize(places) > spare) places.clear();
      }
      const auto removed = extract(rows, std::move(places));
      if (!removed.empty()) {
        fit = refitter.fit(rows, removed, rng);
      } else if (!fixed_rounds) {
        has_too_many = wanted > spare;
        break;
      }
    }
    if constexpr (requires { refitter.finish(rows); }) fit = refitter.finish(rows);
    if (has_too_many) detail::distrust(fit, Doubt::too_many_outliers);
    return fit;
  }

  /// Prediction − target for each of `rows`.
  template <class Rows>
  static Eigen::VectorXd residuals(const Rows& x, const Eigen::VectorXd& y, const Fit& fit,
                                   std::span<const Index> rows) {
    const Eigen::VectorXd all = x * fit.weights;
    const Eigen::ArrayXd predictions = detail::select(all, rows).array() + fit.intercept;
    const Eigen::ArrayXd errors = predictions - detail::select(y, rows).array();
    // Rows that fit exactly must not be ranked by their rounding errors.
    return (errors.abs() <= 1e-11 * predictions.abs().mean()).select(0.0, errors);
  }

  bool states_intercept() const {
    if constexpr (requires { bool{regressor_.intercept}; }) return regressor_.intercept;
    return false;
  }

  bool plain() const {
    if constexpr (by_variance) return options_.plain.value_or(rule_.sigma.has_value());
    return options_.plain.value_or(!std::same_as<Rule, TrimFraction>);
  }

  bool estimates_noise() const {
    if constexpr (by_variance) return !rule_.sigma && !rule_.noise;
    return false;
  }

  /// The places in `rows` of a group that the rule lets pass, because the fit has bent towards it.
  template <class Rows>
  std::vector<Index> outlying_group(const Rows& features, const Eigen::VectorXd& y,
                                    const std::vector<Index>& rows, const SeverRound& round) const {
    if constexpr (by_variance) {
      if (round.noise) return detail::shifted_cluster(features, y, rows, round.projections);
      if (options_.lack_of_fit && rule_.noise)
        return detail::contradicted_replicates(features, y, rows, *rule_.noise);
    }
    return {};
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

template <Regressor R, SeverRule Rule>
template <class Rows>
Fit Sever<R, Rule>::fit_as(const Rows& x, const Eigen::VectorXd& y, Rng& rng) const {
  const auto fit_all = [&](const auto& rows, const Eigen::VectorXd& targets) {
    return sever(rows, targets, rng);
  };
  return detail::fit_usable_rows(x, y, states_intercept(), fit_all);
}

#ifdef RPG_COMPILED
extern template Fit Sever<>::fit_as(const Eigen::MatrixXd&, const Eigen::VectorXd&, Rng&) const;
extern template Fit Sever<>::fit_as(const detail::SparseRows&, const Eigen::VectorXd&, Rng&) const;
extern template Fit Sever<LeastSquares, TrimFraction>::fit_as(const Eigen::MatrixXd&,
                                                              const Eigen::VectorXd&, Rng&) const;
extern template Fit Sever<LeastSquares, TrimFraction>::fit_as(const detail::SparseRows&,
                                                              const Eigen::VectorXd&, Rng&) const;
#endif

}  // namespace rpg
