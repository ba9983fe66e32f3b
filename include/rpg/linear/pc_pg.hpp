#pragma once

#include <memory>
#include <optional>
#include <rpg/algorithm/progress.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/limits.hpp>
#include <rpg/linear/exploring.hpp>
#include <rpg/linear/mixture.hpp>
#include <rpg/linear/npg.hpp>
#include <rpg/linear/sampler.hpp>
#include <rpg/regression/moments.hpp>
#include <rpg/regression/sever.hpp>
#include <utility>
#include <vector>

namespace rpg {

/// How PcPg explores, and then exploits.
struct PcPgOptions {
  Index rounds = 20;  ///< N: each adds a policy to the cover.
  /// K: the episodes from which each round estimates a covariance.
  Index covariance_episodes = 20'000;
  /// β: a pair earns a bonus while φᵀΣ⁻¹φ ≥ β. With one-hot features that is until the cover's
  /// occupancies of it add up to about 1/β. By default 10 d.
  std::optional<double> threshold{};
  std::optional<double> ridge{};  ///< λ. By default 1 / (10 β).
  /// The run of NPG in each round. Its bonus is reward_bound / (1 − γ), and its default learning
  /// rate is 10 over that.
  NpgOptions explore{.iterations = 30, .episodes = 2000};
  /// The last run of NPG, which has no bonus.
  NpgOptions exploit{.iterations = 300, .episodes = 4000};

  void validate() const {
    detail::require_in("rounds", rounds, detail::at_least_one);
    detail::require_in("covariance_episodes", covariance_episodes, detail::limits::steps);
    if (threshold) detail::require_in("threshold", *threshold, detail::positive);
    if (ridge) detail::require_in("ridge", *ridge, detail::positive);
    explore.validate();
    exploit.validate();
  }
};

template <FeatureMap F, Regressor R = Sever<>>
class PcPg;

/// Runs all rounds, then exploits. An iteration is one batch, for a covariance or for NPG.
template <class F, class R, class M, class A, ProgressCallback Callback = detail::IgnoreProgress>
Progress train(PcPg<F, R>& learner, Sampler<M, A>& sampler, Callback&& callback = {}) {
  detail::require_match(learner.features_, sampler.simulator());
  detail::Monitor monitor{callback};
  for (Index n = 0; n < learner.options_.rounds && monitor.running(); ++n) {
    learner.explore(sampler, monitor);
  }
  learner.exploit(sampler, monitor);
  return monitor.progress();
}

/// Policy cover policy gradient (Agarwal et al., 2020) with the paper's robust update, for when no
/// reset distribution reaches the states that matter. Each round pays a bonus wherever the policies
/// so far seldom go, runs NPG from where they do go, and adds the result to them. A last run
/// without the bonus gives a policy that exploits what they found.
template <FeatureMap F, Regressor R>
class PcPg {
 public:
  using State = typename F::State;
  /// The uniform policy, then for each round the mixture of its iterates.
  using Cover = Mixture<Mixture<ExploringPolicy<F>>>;

  PcPg(const F& features, R regressor, const PcPgOptions& options = {})
      : options_{detail::validated(options)},
        features_{features},
        regressor_{detail::validated(std::move(regressor))},
        cover_{{Mixture<ExploringPolicy<F>>{{ExploringPolicy<F>{SoftmaxPolicy<F>{features}}}}}},
        exploiter_{features, regressor_, options.exploit} {}

  /// A learner with the regressor of Fpg.
  explicit PcPg(const F& features, const PcPgOptions& options = {})
      : PcPg{features, detail::fpg_regressor(), options} {}

  /// The policy that exploits.
  const SoftmaxPolicy<F>& policy() const { return exploiter_.policy(); }
  /// The paper's output: a mixture that goes everywhere, and earns reward only on the way.
  const Cover& cover() const { return cover_; }

 private:
  template <class G, class S, class M, class A, ProgressCallback Callback>
  friend Progress train(PcPg<G, S>& learner, Sampler<M, A>& sampler, Callback&& callback);
  using Novelty = detail::Novelty<F>;

  template <class S, class Monitor>
  void explore(S& sampler, Monitor& monitor) {
    std::shared_ptr<const Novelty> novelty;
    monitor.iterate([&] { return sampler.collect(cover_, options_.covariance_episodes); },
                    [&](const QBatch<State>& batch) {
                      novelty = novelty_from(batch);
                      return Report{.weights = Vector::Ones(std::ssize(batch.samples))};
                    });

    const double horizon = 1 / (1 - sampler.simulator().discount());
    const double prize = options_.explore.reward_bound * horizon;
    const auto bonus = [&](const State& s, int a) { return (*novelty)(s, a) ? prize : 0.0; };
    NpgOptions options = options_.explore;
    options.learning_rate = options.learning_rate.value_or(10 / prize);
    options.reward_bound += prize;
    options.seed += cover_.components().size();

    // The sampler leaves the first step's bonus out of Q̂, as the paper's critic does. In the known
    // set that bonus is 0, so the actor's update is NPG's own.
    Npg npg{features_, regressor_, options};
    std::vector<ExploringPolicy<F>> iterates;
    while (monitor.running() && std::ssize(iterates) < options.iterations) {
      const auto& policy = iterates.emplace_back(npg.policy(), novelty);
      monitor.iterate([&] { return sampler.collect(cover_, policy, options.episodes, bonus); },
                      [&](const QBatch<State>& batch) { return npg.update(batch); });
    }
    if (!iterates.empty()) cover_.add(Mixture<ExploringPolicy<F>>{std::move(iterates)});
  }

  template <class S, class Monitor>
  void exploit(S& sampler, Monitor& monitor) {
    for (Index t = 0; t < options_.exploit.iterations && monitor.running(); ++t) {
      monitor.iterate([&] { return sampler.collect(cover_, policy(), options_.exploit.episodes); },
                      [&](const QBatch<State>& batch) { return exploiter_.update(batch); });
    }
  }

  /// From Σ = (n + 1) mean(φφᵀ) + λI. No filter is needed, since φ is bounded whatever the pair.
  std::shared_ptr<const Novelty> novelty_from(const QBatch<State>& batch) const {
    Eigen::MatrixXd covariance =
        detail::in_faster_form(detail::feature_rows(features_, batch.samples), [](const auto& phi) {
          return detail::moments<double>(phi, detail::all_of(phi.rows()), detail::unweighted,
                                         Eigen::VectorXd::Zero(phi.cols()))
              .outer;
        });
    covariance *=
        static_cast<double>(cover_.components().size()) / static_cast<double>(batch.samples.size());
    const double threshold = options_.threshold.value_or(10.0 * features_.size());
    detail::diagonal_of(covariance).array() += options_.ridge.value_or(0.1 / threshold);
    return std::make_shared<const Novelty>(features_, covariance, threshold);
  }

  PcPgOptions options_;
  F features_;
  R regressor_;
  Cover cover_;
  Npg<F, R> exploiter_;
};

}  // namespace rpg
