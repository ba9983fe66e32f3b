#pragma once

#include <algorithm>
#include <cstdint>
#include <rpg/algorithm/report.hpp>
#include <rpg/algorithm/samples.hpp>
#include <rpg/core/archive.hpp>
#include <rpg/core/batch.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/thread_pool.hpp>
#include <rpg/filter/filter.hpp>
#include <rpg/policy/critic.hpp>
#include <rpg/policy/mlp_policy.hpp>
#include <rpg/policy/scores.hpp>
#include <utility>

namespace rpg::detail {

/// All of Trpo and Ppo but the policy's step: advantages, the filter, the critic and the
/// normaliser.
template <NeuralPolicy P, Filter F, class Options>
class ActorCritic {
 public:
  const P& policy() const { return policy_; }
  const F& filter() const { return filter_; }

  /// The critic's estimate of the discounted return that follows an observation.
  double value(const Eigen::Ref<const Eigen::VectorXd>& observation) const {
    Matrix input(policy_.observation_size(), 1);
    policy_.normaliser().apply(Vector{observation.cast<float>()}, input);
    ThreadPool this_thread{1};
    return critic_.values(input, this_thread)[0];
  }

  /// Returns read(evidence), with what the filter would be shown of a batch. Nothing is learnt.
  template <class Read>
  auto examine(const Batch& batch, const Read& read) {
    samples_.assign(batch, policy_, critic_,
                    {options_.discount, options_.gae_lambda, options_.critic.lambda}, pool_);
    const Scores scores{policy_, samples_.inputs, samples_.actions, pool_, buffers_};
    return read(Evidence{batch, samples_.advantages, samples_.values,
                         options_.discount * options_.gae_lambda, scores, options_.cg});
  }

  void serialize(Archive& archive) {
    policy_.serialize(archive);
    archive("learner.critic", critic_);
    archive.count("learner.steps", steps_);
    Archive filter = archive.section("learner.filter");
    serialize_filter(filter_, filter);
  }

 protected:
  ActorCritic(P policy, F filter, const Options& options)
      : options_{validated(options)},
        policy_{std::move(policy)},
        pool_{options.threads},
        filter_{validated(std::move(filter))},
        critic_{fresh_critic()} {
    require_in("discount", options.discount, unit);
    require_in("gae_lambda", options.gae_lambda, unit);
    require_in("anneal_steps", options.anneal_steps, non_negative);
    options.cg.validate();
  }

  /// step(scores, advantages, report) moves the policy by `report.weights`, and returns the
  /// Outcome.
  template <class Step>
  Report learn(const Batch& batch, const Step& step) {
    return examine(batch, [&](const Evidence& evidence) {
      Verdict verdict{batch};
      filter_.inspect(evidence, verdict);
      const Vector& weights = verdict.weights();

      Report report{.weights = weights, .cuts = verdict.cuts()};
      if (weights.isZero(0)) {
        report.outcome = Outcome::nothing_kept;
      } else if (!samples_.finite_where_kept(weights)) {
        report.outcome = Outcome::not_finite;
      } else {
        Critic fitted = critic_;
        pool_.run_both(
            [&] {
              report.outcome = step(evidence.scores, samples_.standard_advantages(weights), report);
            },
            [&] { fitted.fit(samples_.inputs, samples_.returns, weights); });
        if (report.outcome != Outcome::not_finite) {
          critic_ = std::move(fitted);
          steps_ += batch.steps();
        }
      }
      if (verdict.forgets_values()) critic_ = fresh_critic();
      // Last, because all the above must see the observations as the policy saw them when it acted.
      if (options_.normalise_observations) {
        if (verdict.forgets_observations()) policy_.normaliser().reset();
        if (report.outcome == Outcome::stepped) {
          policy_.normaliser().update(batch, verdict.observation_weights());
        }
      }
      return report;
    });
  }

  /// Falls from 1 to 0.1 over the first `anneal_steps`.
  double annealing() const {
    if (options_.anneal_steps == 0) return 1;
    return std::max(0.1,
                    1 - static_cast<double>(steps_) / static_cast<double>(options_.anneal_steps));
  }

  Options options_;
  P policy_;
  ThreadPool pool_;
  Samples samples_;

 private:
  Critic fresh_critic() const {
    return {policy_.observation_size(), options_.critic, options_.seed};
  }

  F filter_;
  Critic critic_;
  ScoreBuffers buffers_;
  Index steps_ = 0;
};

}  // namespace rpg::detail
