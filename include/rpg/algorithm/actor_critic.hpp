#pragma once

#include <concepts>
#include <cstdint>
#include <optional>
#include <rpg/algorithm/critic_fit.hpp>
#include <rpg/algorithm/normaliser_update.hpp>
#include <rpg/algorithm/report.hpp>
#include <rpg/algorithm/samples.hpp>
#include <rpg/algorithm/surrogate.hpp>
#include <rpg/algorithm/value_function.hpp>
#include <rpg/core/archive.hpp>
#include <rpg/core/batch.hpp>
#include <rpg/core/options.hpp>
#include <rpg/core/thread_pool.hpp>
#include <rpg/filter/defence.hpp>
#include <rpg/filter/filter.hpp>
#include <rpg/policy/mlp_policy.hpp>
#include <rpg/policy/scores.hpp>

namespace rpg::detail {

/// The options that TrpoOptions and PpoOptions share.
template <class Options, class Visit>
void declare_actor_critic_options(Options& options, const OptionTable<Visit>& option) {
  option("discount", options.discount, unit, "The discount factor, gamma.");
  option("gae_lambda", options.gae_lambda, unit, "The lambda of generalised advantage estimation.");
  option("anneal_steps", options.anneal_steps, non_negative,
         "The step size falls to a tenth over this many steps. 0 keeps it constant.");
  option("normalise_observations", options.normalise_observations,
         "Whether the policy's normaliser learns from the observations.");
  option("cg", options.cg);
  option("critic", options.critic);
  option.seed(options.seed);
  option.threads(options.threads);
}

/// What a step of the policy is worked out from.
template <NeuralPolicy P>
struct StepProblem {
  const Scores& scores;
  CriticFit& critic;  ///< It has the advantages. The step must be taken inside its `run_beside`.
  Surrogate<P>& surrogate;
};

/// How a step of the policy ended.
struct PolicyStep {
  Outcome outcome;
  double max_kl = 0;  ///< The limit for the step and the normaliser's move together.
};

/// What Trpo and Ppo share, which is all but the policy's step. An update repairs the batch,
/// estimates the advantages, filters the steps, steps the policy and fits the critic.
template <NeuralPolicy P, Filter F, class Options>
class ActorCritic {
  static_assert(
      requires(const P& policy) { policy.distribution().check(Matrix{}); },
      "rpg: a SquashedGaussianPolicy is for Sac; Trpo and Ppo need a GaussianPolicy");

 public:
  const P& policy() const { return policy_; }
  const F& filter() const { return defence_.filter(); }

  /// The critic's estimate of the discounted return that follows an observation.
  double value(const Eigen::Ref<const Eigen::VectorXd>& observation) const;

  /// The critic's estimate for an observation of floats.
  template <class Floats>
  requires std::same_as<typename Floats::Scalar, float>
  double value(const Eigen::MatrixBase<Floats>& observation) const {
    return value(Eigen::VectorXd{observation.template cast<double>()});
  }

  /// Returns read(evidence), with what the filter would be shown of a batch. Nothing is learnt.
  template <class Read>
  auto examine(const Batch& batch, const Read& read) {
    const Mended mended = mend(batch);
    const Scores scores = estimate(mended);
    return read(evidence(mended.batch(), scores));
  }

  void serialize(Archive& archive);

 protected:
  ActorCritic(P policy, F filter, const Options& options);

  /// One update. step(problem, report) moves the policy by `report.weights`, and returns a
  /// PolicyStep.
  template <class Step>
  Report learn(const Batch& seen, const Step& step);

  /// The factor on the step size. It falls from 1 to 0.1 over the first `anneal_steps`.
  double annealing() const;

  Options options_;
  P policy_;
  ThreadPool pool_;
  Samples samples_;
  bool was_restored_ = false;   ///< Whether the last update went back to the saved learner.
  bool forgot_values_ = false;  ///< Whether it found that the critic had learnt false rewards.

 private:
  /// The learner as it was when the filter had it saved.
  struct Saved {
    P policy;
    ValueFunction critic;

    void serialize(Archive& archive) {
      policy.serialize(archive);
      archive("critic", critic);
    }
  };

  Mended mend(const Batch& batch) const;
  Scores estimate(const Mended& mended);
  Verdict filter_steps(Mended& mended, const Scores& scores);
  Evidence evidence(const Batch& batch, const Scores& scores) const;
  Samples::Horizon horizon() const;
  template <class Step>
  void step_and_fit(const FilteredBatch& data, const Scores& scores, const Step& step,
                    bool moves_normaliser, Report& report);
  void unlearn_false_data(const FilteredBatch& data, Outcome outcome);
  bool can_start_normaliser() const;
  NormaliserUpdate<P> normaliser_update(const FilteredBatch& data);
  ValueFunction fresh_critic() const;

  Defence<F> defence_;
  ValueFunction critic_;
  std::optional<Saved> saved_;
  ScoreBuffers buffers_;
  Index steps_ = 0;
};

}  // namespace rpg::detail

#include <rpg/algorithm/actor_critic.ipp>
