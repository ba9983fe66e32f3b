#pragma once

#include <algorithm>
#include <cmath>
#include <iterator>
#include <rpg/core/rng.hpp>
#include <rpg/math/psd_solver.hpp>
#include <rpg/regression/group_test.hpp>
#include <rpg/regression/moments.hpp>
#include <rpg/regression/rows.hpp>
#include <rpg/regression/standardised.hpp>
#include <utility>
#include <vector>

namespace rpg::detail {

/// The `count` rows among `rows` that have the smallest `sizes`, in order; of equals, the earlier.
std::vector<Index> smallest(const Eigen::VectorXd& sizes, std::vector<Index> rows, Index count);

/// Least trimmed squares (Rousseeuw, 1984): the weights for which the smallest h = (n + p + 1) / 2
/// squared residuals have the least sum. Almost half of the rows cannot carry them off.
///
/// Rows with far-out features do not count among the n, since a tight cluster of them could fit
/// better than the rest does. This is a view of standardised data, which must outlive it.
template <class Rows>
class TrimmedSquares {
 public:
  struct Candidate {
    Eigen::VectorXd weights{};
    Eigen::VectorXd residuals{};  ///< The residuals of all rows.
    std::vector<Index> best{};    ///< The h rows that fit best.
    double error = infinity;      ///< The length of their residuals.
  };

  /// There must be more rows than columns.
  TrimmedSquares(const Rows& z, const Eigen::VectorXd& y)
      : z_{z},
        y_{y},
        norms_{squared_norms(z).cwiseSqrt()},
        far_{far_norm(norms_)},
        near_{all_of(z.rows())} {
    std::erase_if(near_, [&](Index row) { return norms_[row] > far_; });
    if (std::ssize(near_) < z.cols() + 2) near_ = all_of(z.rows());
  }

  /// The same problem for FAST-LTS in full, in which `sound` rows count even if they are far out.
  TrimmedSquares thorough(const std::vector<Index>& sound) const {
    TrimmedSquares other = *this;
    other.near_.clear();
    std::ranges::set_union(near_, sound, std::back_inserter(other.near_));
    other.thorough_ = true;
    return other;
  }

  /// As in FAST-LTS (Rousseeuw and Van Driessen, 2006), it searches a sample of the rows from many
  /// starts, and improves only the winner on all of them.
  Candidate solve(Rng& rng) const {
    const Index sample_size = std::max<Index>(500, 10 * z_.cols());
    Candidate found;
    if (z_.rows() <= 2 * sample_size) {
      found = search(rng);
    } else {
      const std::vector<Index> sample = sample_of(all_of(z_.rows()), sample_size, rng);
      const Rows z = select(z_, sample);
      const Eigen::VectorXd y = select(y_, sample);
      found = judge(TrimmedSquares{z, y}.search(rng).weights);
    }
    // A small group of rows may still be on its way when the error has settled.
    constexpr int more_steps = 3;
    for (int step = 0; step < more_steps; ++step) found = concentrate(found);
    return fit_rare_features(std::move(found));
  }

  /// The deviation of the noise, from a solution. It is infinite if the rows are too few to tell.
  double noise(const Candidate& solution) const {
    const double factor = trimmed_scale_factor(std::ssize(near_), z_.cols(), half());
    return std::isinf(factor) ? factor : factor * solution.error / std::sqrt(half());
  }

 private:
  Index half() const {
    return std::min(std::ssize(near_), (std::ssize(near_) + z_.cols() + 1) / 2);
  }

  Candidate search(Rng& rng) const {
    const Eigen::VectorXd target_sizes = y_.cwiseAbs();
    std::vector<Candidate> starts = elemental_starts(rng);
    starts.push_back(fit(near_));
    starts.push_back(fit(smallest(norms_, near_, half())));
    starts.push_back(fit(smallest(target_sizes, near_, half())));

    for (Candidate& start : starts) converge(start);
    const Candidate winner = *std::ranges::min_element(starts, {}, &Candidate::error);

    // If a tight cluster of outliers has captured every start, the rows outside it are clean.
    std::vector<Index> others;
    std::ranges::set_difference(near_, winner.best, std::back_inserter(others));
    Candidate rival = fit(others);
    converge(rival);
    return rival.error < winner.error ? rival : winner;
  }

  /// The best few of many exact fits to p random rows. They are enough that one has no outlier
  /// with a chance of 99%, if a third of the rows are outliers. With many features that is
  /// hopeless.
  std::vector<Candidate> elemental_starts(Rng& rng) const {
    constexpr Index most_features = 16;
    constexpr double fewest_draws = 50;
    constexpr double most_draws = 500;
    if (z_.cols() > most_features) return {};
    const double wanted = std::log(0.01) / std::log1p(-std::pow(2.0 / 3, z_.cols()));
    const double draws = thorough_ ? most_draws : std::clamp(wanted, fewest_draws, most_draws);
    const std::size_t kept = thorough_ ? 10 : 3;

    std::vector<Candidate> starts;
    for (int draw = 0; draw < draws; ++draw) {
      Candidate start = fit(sample_of(near_, z_.cols(), rng));
      for (int step = 0; thorough_ && step < 2; ++step) start = fit(start.best);
      const auto place = std::ranges::upper_bound(starts, start.error, {}, &Candidate::error);
      starts.insert(place, std::move(start));
      if (starts.size() > kept) starts.pop_back();
    }
    return starts;
  }

  void converge(Candidate& candidate) const {
    constexpr int most_steps = 50;
    constexpr double least_gain = 0.01;
    for (int step = 0; step < most_steps; ++step) {
      const double before = candidate.error;
      Candidate next = concentrate(candidate);
      if (next.error < before) candidate = std::move(next);
      if (!(candidate.error < (1 - least_gain) * before)) return;
    }
  }

  /// A concentration step: least squares on the h best rows. The others keep a trace of weight,
  /// which falls as 1 / residual². It decides only what those h leave open, such as the level of a
  /// small group that has none of them, and draws it towards the majority of that group.
  Candidate concentrate(const Candidate& from) const {
    constexpr double trace = 1e-4;
    const double cut = from.residuals(from.best).cwiseAbs().maxCoeff();
    const auto falling = [](double size, double limit) { return size > limit ? limit / size : 1; };
    Eigen::VectorXd roots(z_.rows());
    for (Index i = 0; i < roots.size(); ++i) {
      roots[i] =
          std::sqrt(trace) * falling(std::abs(from.residuals[i]), cut) * falling(norms_[i], far_);
    }
    for (const Index row : from.best) roots[row] = 1;
    return fit(all_of(z_.rows()), roots);
  }

  /// A feature that is 0 in most rows hardly shows in the error, so its weight may rest on one
  /// outlier. This moves it to the median of what its rows ask (Maronna and Yohai, 2000).
  Candidate fit_rare_features(Candidate candidate) const {
    std::vector<Index> counts(z_.cols());
    for_each_entry(z_, [&](Index /*i*/, Index j, double value) { counts[j] += value != 0; });
    std::vector<std::vector<std::pair<Index, double>>> columns(z_.cols());
    for_each_entry(z_, [&](Index i, Index j, double value) {
      if (value != 0 && 2 * counts[j] < z_.rows()) columns[j].emplace_back(i, value);
    });

    for (Index j = 0; j < z_.cols(); ++j) {
      std::vector<double> asked;
      for (const auto& [i, value] : columns[j]) asked.push_back(candidate.residuals[i] / value);
      if (asked.empty()) continue;
      // Of two medians it takes the one that asks for less, and not their mean, so that some row
      // fits.
      std::ranges::sort(asked);
      const double move = std::ranges::min(asked[asked.size() / 2], asked[(asked.size() - 1) / 2],
                                           {}, [](double x) { return std::abs(x); });
      candidate.weights[j] += move;
      for (const auto& [i, value] : columns[j]) candidate.residuals[i] -= move * value;
    }
    return judge(std::move(candidate.weights));
  }

  Candidate fit(const std::vector<Index>& rows) const {
    Eigen::VectorXd roots = Eigen::VectorXd::Zero(z_.rows());
    for (const Index row : rows) roots[row] = 1;
    return fit(rows, roots);
  }

  /// Weighted least squares. `roots` are the square roots of the weights, and 0 outside `rows`.
  Candidate fit(const std::vector<Index>& rows, const Eigen::VectorXd& roots) const {
    const Moments sums = moments<double>(
        z_, rows, [&](Index i) { return roots[rows[i]]; }, Eigen::VectorXd::Zero(z_.cols()));
    const Eigen::VectorXd targets = roots.cwiseAbs2().cwiseProduct(y_);
    return judge(PsdSolver<Eigen::MatrixXd>{sums.outer}.solve(z_.transpose() * targets));
  }

  Candidate judge(const Eigen::VectorXd& weights) const {
    Candidate result{.residuals = y_ - z_ * weights};
    result.weights = weights;
    for (double& residual : result.residuals) {
      if (std::isnan(residual)) residual = infinity;
    }
    result.best = smallest(result.residuals.cwiseAbs(), near_, half());
    result.error = select(result.residuals, result.best).stableNorm();
    return result;
  }

  const Rows& z_;
  const Eigen::VectorXd& y_;
  Eigen::VectorXd norms_;
  double far_;
  std::vector<Index> near_;  // the rows that count
  bool thorough_ = false;
};

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/regression/trimmed_squares.ipp>
#endif
