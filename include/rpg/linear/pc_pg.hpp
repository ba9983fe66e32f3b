#pragma once

#include <memory>
#include <optional>
#include <rpg/algorithm/progress.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/limits.hpp>
#include <rpg/linear/exploring.hpp>
#include <rpg/linear/mixture.hpp>
#include <rpg/linear/npg.hpp>
#include <rpg/linear/policy_cover.hpp>
#include <rpg/linear/sampler.hpp>
#include <rpg/regression/sever.hpp>
#include <span>
#include <utility>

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
  /// True gives PC-PG as published. False balances the cover, explores for the bonus alone, and by
  /// default bounds the steps, so that an adversary cannot afford to hide a reward. The default is
  /// true only if you name a regressor.
  std::optional<bool> plain{};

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

/// Runs all rounds, then exploits. An iteration is one batch, for a covariance or for NPG. `from`
/// is the Progress of a run to carry on.
template <class F, class R, class M, class A, ProgressCallback Callback = detail::IgnoreProgress>
Progress train(PcPg<F, R>& learner, Sampler<M, A>& sampler, const Progress& from,
               Callback&& callback = {}) {
  detail::require_match(learner.policy().features(), sampler.simulator());
  const PcPgOptions& options = learner.options_;
  const Index exploring = options.rounds * (1 + options.explore.iterations);
  detail::Monitor monitor{callback, from};
  while (monitor.running() &&
         monitor.progress().iteration < exploring + options.exploit.iterations) {
    if (monitor.progress().iteration >= exploring) {
      learner.exploit(sampler, monitor);
    } else if (learner.round_) {
      learner.explore(sampler, monitor);
    } else {
      learner.start_round(sampler, monitor);
    }
  }
  return monitor.progress();
}

template <class F, class R, class M, class A, ProgressCallback Callback = detail::IgnoreProgress>
Progress train(PcPg<F, R>& learner, Sampler<M, A>& sampler, Callback&& callback = {}) {
  return train(learner, sampler, Progress{}, callback);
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
      : options_{completed(detail::validated(options), features.size(), true)},
        regressor_{detail::validated(std::move(regressor))},
        cover_{features, !*options_.plain, *options_.threshold, *options_.ridge},
        exploiter_{features, regressor_, options_.exploit} {}

  /// A learner with the regressor of Fpg.
  explicit PcPg(const F& features, const PcPgOptions& options = {})
      : PcPg{features, detail::fpg_regressor(), completed(options, features.size(), false)} {}

  /// The policy that exploits.
  const SoftmaxPolicy<F>& policy() const { return exploiter_.policy(); }
  /// The paper's output: a mixture that goes everywhere, and earns reward only on the way.
  const Cover& cover() const { return cover_.policies(); }

  /// The cover, the round that is under way, and the run that exploits.
  void serialize(Archive& archive) {
    exploiter_.serialize(archive);
    archive("learner.cover", cover_);
    if (archive.restoring()) round_.reset();
    if (archive.restoring() ? !archive.has("learner.round.discount") : !round_) return;
    double discount = round_ ? round_->discount : 0;
    archive("learner.round.discount", discount);
    if (archive.restoring()) round_.emplace(new_round(discount));
    archive("learner.round", round_->npg);
  }

 private:
  template <class G, class S, class M, class A, ProgressCallback Callback>
  friend Progress train(PcPg<G, S>& learner, Sampler<M, A>& sampler, const Progress& from,
                        Callback&& callback);

  /// A run of NPG that earns the prize at each novel pair.
  struct Round {
    std::shared_ptr<const detail::Novelty<F>> novelty;
    double discount;
    double prize;
    Npg<F, R> npg;
  };

  static PcPgOptions completed(PcPgOptions options, Index features, bool plain_by_default) {
    const bool plain = options.plain.emplace(options.plain.value_or(plain_by_default));
    const double threshold =
        options.threshold.emplace(options.threshold.value_or(10.0 * static_cast<double>(features)));
    options.ridge = options.ridge.value_or(0.1 / threshold);
    for (NpgOptions* run : {&options.explore, &options.exploit})
      run->bounded_steps = run->bounded_steps.value_or(!plain);
    return options;
  }

  Round new_round(double discount) const {
    const double prize = options_.explore.reward_bound * (1 / (1 - discount));
    NpgOptions options = options_.explore;
    options.learning_rate = options.learning_rate.value_or(10 / prize);
    options.reward_bound += prize;
    options.seed += cover_.size();
    return {cover_.novelty(), discount, prize, {policy().features(), regressor_, options}};
  }

  template <class S, class Monitor>
  void start_round(S& sampler, Monitor& monitor) {
    monitor.iterate(
        [&] { return sampler.collect(cover_.to_measure(), options_.covariance_episodes); },
        [&](const QBatch<State>& batch) {
          cover_.measure(batch);
          round_.emplace(new_round(batch.discount));
          return Report{.weights = Vector::Ones(std::ssize(batch.samples))};
        });
  }

  /// The sampler leaves the first step's bonus out of Q̂, as the paper's critic does. In the known
  /// set that bonus is 0, so the actor's update is NPG's own.
  template <class S, class Monitor>
  void explore(S& sampler, Monitor& monitor) {
    const ExploringPolicy<F> policy{round_->npg.policy(), round_->novelty};
    auto bonus = [this](const State& s, int a) {
      return (*round_->novelty)(s, a) ? round_->prize : 0.0;
    };
    const auto collect = [&](const auto& pay) {
      return sampler.collect(cover(), policy, options_.explore.episodes, pay);
    };
    // False rewards could drive the cover away from the very place that pays.
    monitor.iterate(
        [&] {
          return *options_.plain ? collect(bonus)
                                 : collect(detail::BonusAlone<decltype(bonus)>{bonus});
        },
        [&](const QBatch<State>& batch) {
          Report report = round_->npg.update(batch);
          const std::span iterates{round_->npg.mixture().components()};
          if (std::ssize(iterates) > options_.explore.iterations) {
            cover_.add(iterates.first(iterates.size() - 1));
            round_.reset();
          }
          return report;
        });
  }

  /// The first batch also measures the policy of the last round, if the cover needs that.
  template <class S, class Monitor>
  void exploit(S& sampler, Monitor& monitor) {
    const Index episodes = options_.exploit.episodes;
    monitor.iterate(
        [&] {
          return cover_.lacks_weights() ? sampler.collect(cover_.to_measure(), policy(), episodes)
                                        : sampler.collect(cover(), policy(), episodes);
        },
        [&](const QBatch<State>& batch) {
          if (cover_.lacks_weights()) cover_.measure(batch);
          return exploiter_.update(batch);
        });
  }

  PcPgOptions options_;
  R regressor_;
  detail::PolicyCover<F> cover_;
  std::optional<Round> round_;
  Npg<F, R> exploiter_;
};

}  // namespace rpg
