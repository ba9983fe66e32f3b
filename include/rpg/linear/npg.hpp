#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <optional>
#include <rpg/algorithm/progress.hpp>
#include <rpg/algorithm/report.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/limits.hpp>
#include <rpg/linear/mixture.hpp>
#include <rpg/linear/sampler.hpp>
#include <rpg/linear/softmax.hpp>
#include <rpg/mdp/features.hpp>
#include <rpg/regression/least_squares.hpp>
#include <rpg/regression/leverage.hpp>
#include <rpg/regression/sever.hpp>
#include <utility>
#include <vector>

namespace rpg {

/// How long Npg and Fpg learn, and what they may assume of clean rewards.
struct NpgOptions {
  Index iterations = 100;  ///< T: the number of updates.
  Index episodes = 2000;   ///< M: the episodes in each iteration.
  /// η. By default (1 − γ) / reward_bound, so that a step moves a logit by at most about 1.
  std::optional<double> learning_rate{};
  double reward_bound = 1;  ///< A bound on the size of a clean mean reward.
  double reward_noise = 1;  ///< σ: a bound on the standard deviation of a clean reward.
  std::uint64_t seed = 0;   ///< Seeds the regressor.
  /// Whether to shorten a step whose fitted values exceed reward_bound / (1 − γ), which no true
  /// value can. A false batch then does no more than a true one can undo.
  std::optional<bool> bounded_steps{};

  void validate() const {
    detail::require_in("iterations", iterations, detail::at_least_one);
    detail::require_in("episodes", episodes, detail::limits::steps);
    if (learning_rate) detail::require_in("learning_rate", *learning_rate, detail::positive);
    detail::require_in("reward_bound", reward_bound, detail::positive);
    detail::require_in("reward_noise", reward_noise, detail::non_negative);
  }
};

/// η = √(2 log|A| / (W²T)), for which the paper's theorems are proved. It is safe, and slow.
inline double regret_lemma_rate(Index actions, double radius, Index iterations) {
  return std::sqrt(2 * std::log(actions) / static_cast<double>(iterations)) / radius;
}

/// Natural policy gradient for a softmax-linear policy: regress Q̂ on φ(s, a), and add η times the
/// weights to θ.
template <FeatureMap F, Regressor R = LeastSquares>
class Npg {
 public:
  using State = typename F::State;

  Npg(const F& features, R regressor, const NpgOptions& options = {})
      : options_{detail::validated(options)},
        regressor_{detail::validated(std::move(regressor))},
        iterates_{{SoftmaxPolicy<F>{features}}} {}

  explicit Npg(const F& features, const NpgOptions& options = {}) : Npg{features, R{}, options} {}

  /// Learns from samples of the current policy.
  Report update(const QBatch<State>& batch) {
    if (batch.samples.empty()) detail::refuse("a QBatch needs at least one sample");
    detail::require_in("discount", batch.discount, {'[', 0, 1, ')'});
    return detail::in_faster_form(detail::feature_rows(policy().features(), batch.samples),
                                  [&](const auto& phi) { return update(batch, phi); });
  }

  /// The last iterate, which is usually the best.
  const SoftmaxPolicy<F>& policy() const { return iterates_.components().back(); }
  /// The uniform mixture of all iterates, the first included, of which the theorems speak.
  const Mixture<SoftmaxPolicy<F>>& mixture() const { return iterates_; }
  const NpgOptions& options() const { return options_; }

  /// All iterates. The last can also be restored alone, into a SoftmaxPolicy.
  void serialize(Archive& archive) {
    SoftmaxPolicy<F> last = policy();
    last.serialize(archive);
    std::vector<SoftmaxPolicy<F>> iterates = iterates_.components();
    Archive own = archive.section("learner");
    detail::serialize_iterates(own, last.features(), iterates);
    if (archive.restoring()) iterates_ = Mixture<SoftmaxPolicy<F>>{std::move(iterates)};
  }

 private:
  template <class Rows>
  Report update(const QBatch<State>& batch, const Rows& phi) {
    Fit fit = regress(batch, phi);
    if (options_.bounded_steps.value_or(false)) {
      const double bound = options_.reward_bound / (1 - batch.discount);
      const double largest = Eigen::VectorXd{phi * fit.weights}.cwiseAbs().maxCoeff();
      if (largest > bound) fit.weights *= bound / largest;
    }
    const double rate =
        options_.learning_rate.value_or((1 - batch.discount) / options_.reward_bound);
    const Eigen::VectorXd parameters = policy().parameters() + rate * fit.weights;

    // A weight that has lost its rows is 0, which safely leaves its logit as it is.
    // Nearly dependent features still predict well.
    const bool usable =
        fit.trusted || fit.doubt == Doubt::lost_weight || fit.doubt == Doubt::ill_conditioned;
    Report report{.weights = Vector::Zero(phi.rows())};
    if (usable) {
      for (const Index row : fit.kept) report.weights[row] = 1;
      report.least_share = least_share(phi, fit.kept);
    }
    report.outcome = !usable                                    ? Outcome::nothing_kept
                     : !std::isfinite(parameters.squaredNorm()) ? Outcome::not_finite
                     : fit.weights.isZero(0)                    ? Outcome::no_gradient
                                                                : Outcome::stepped;
    const bool stepped = report.outcome == Outcome::stepped;
    iterates_.add(stepped ? SoftmaxPolicy<F>{policy().features(), parameters} : policy());
    return report;
  }

  template <class Rows>
  static double least_share(const Rows& phi, std::vector<Index> kept) {
    std::ranges::sort(kept);  // as a user's regressor may not have
    return detail::least_support(phi, kept) / static_cast<double>(phi.rows());
  }

  template <class Rows>
  Fit regress(const QBatch<State>& batch, const Rows& phi) const {
    Eigen::VectorXd q(batch.samples.size());
    for (Index i = 0; i < q.size(); ++i) q[i] = batch.samples[i].q;

    const R regressor = detail::assuming(regressor_, bounds(batch.discount));
    Rng rng = detail::stream(options_.seed, detail::Stream::regression,
                             std::ssize(iterates_.components()));
    Fit fit = regressor.fit(phi, q, rng);
    detail::check(fit, phi.rows(), phi.cols());
    return fit;
  }

  /// W holds in any linear MDP scaled as usual (Jin et al., 2020). The noise is the paper's bound
  /// on the variance of Q̂, for rewards of the stated size.
  RegressionBounds bounds(double discount) const {
    const double horizon = 1 / (1 - discount);
    const double largest_q = options_.reward_bound * horizon;
    return {.radius = 2 * std::sqrt(policy().features().size()) * largest_q,
            .noise = std::sqrt(discount * largest_q * largest_q +
                               options_.reward_noise * options_.reward_noise * horizon)};
  }

  NpgOptions options_;
  R regressor_;
  Mixture<SoftmaxPolicy<F>> iterates_;
};

namespace detail {
inline Sever<> fpg_regressor() {
  return Sever<>{{}, {.floor = 0.1}, {.whiten = true, .lack_of_fit = true}};
}
}  // namespace detail

/// Filtered policy gradient: Npg with Sever as its regressor. It is not told ε. Its Sever has
/// `whiten`, `lack_of_fit` and a `floor` of 0.1; the paper's algorithm to the letter is
/// `Npg{features, Sever{}}`.
template <FeatureMap F>
struct Fpg : Npg<F, Sever<>> {
  explicit Fpg(const F& features, const NpgOptions& options = {})
      : Npg<F, Sever<>>{features, detail::fpg_regressor(), options} {}
};

/// Samples and updates in turn, until `options().iterations` are done. `from` is the Progress of a
/// run to carry on. Returns the last Progress.
template <class F, class R, class M, class A, ProgressCallback Callback = detail::IgnoreProgress>
Progress train(Npg<F, R>& learner, Sampler<M, A>& sampler, const Progress& from,
               Callback&& callback = {}) {
  detail::require_match(learner.policy().features(), sampler.simulator());
  const auto collect = [&] {
    return sampler.collect(learner.policy(), learner.options().episodes);
  };
  const auto update = [&](const auto& batch) { return learner.update(batch); };
  detail::Monitor monitor{callback, from};
  while (monitor.running() && monitor.progress().iteration < learner.options().iterations) {
    monitor.iterate(collect, update);
  }
  return monitor.progress();
}

template <class F, class R, class M, class A, ProgressCallback Callback = detail::IgnoreProgress>
Progress train(Npg<F, R>& learner, Sampler<M, A>& sampler, Callback&& callback = {}) {
  return train(learner, sampler, Progress{}, callback);
}

}  // namespace rpg
