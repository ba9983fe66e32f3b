#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/observer/history.hpp>
#include <rpg/observer/observer.hpp>
#include <rpg/offline/clone.hpp>
#include <rpg/offline/improvement.hpp>
#include <rpg/offline/learn.hpp>
#include <rpg/replay/buffer.hpp>
#include <rpg/replay/sampler.hpp>
#include <stdexcept>
#include <vector>

// After types.hpp, which must be the first to include Eigen.
#include <Eigen/Cholesky>

namespace rpg {
namespace detail {

RPG_INLINE void require_fit(const Batch& log, const OfflineOptions& options) {
  constexpr Index fewest_steps = 100;
  options.validate();
  if (options.actions) require_size("an action", log.action_size(), options.actions->size());
  if (log.steps() < fewest_steps)
    refuse("a log of ", log.steps(), " steps is too short to learn from; it needs at least ",
           fewest_steps, ", and thousands for a good policy");
  if (std::none_of(log.begin(), log.end(),
                   [](const Episode& episode) { return episode.rewards.array().isFinite().any(); }))
    refuse("no step of the log has a finite reward");
}

/// Fits the policy's normaliser to a log, and gives the log as a buffer.
inline ReplayBuffer buffer_of(const Batch& log, const DefendedLog& defended,
                              SquashedGaussianPolicy& policy) {
  const Batch inputs =
      policy.history() == 0
          ? log
          : with_history(log, ActionFeatures{policy.action_space()}, policy.history());
  policy.normaliser().update(inputs, defended.observation_weights);
  // A channel keeps one code, the last that is set. The farthest would mislead the policy most.
  std::vector<ErrorCode> codes = defended.error_codes;
  std::ranges::sort(codes, {}, [&](const ErrorCode& code) {
    return std::abs(code.value - policy.normaliser().mean()[code.channel]);
  });
  for (const ErrorCode& code : codes) policy.normaliser().set_error_code(code.channel, code.value);
  ReplayBuffer buffer{inputs.observation_size(), inputs.action_size(),
                      inputs.steps() + inputs.size()};
  buffer.set_origin(policy.normaliser().mean());
  add_episodes(inputs, defended.weights, policy.distribution(), buffer);
  return buffer;
}

/// What is left of the steps' actions after the linear controller that fits them best.
inline Matrix misses_of_linear_rule(const MatrixView& observations, const MatrixView& actions) {
  Eigen::MatrixXd inputs = Eigen::MatrixXd::Ones(observations.rows() + 1, observations.cols());
  inputs.topRows(observations.rows()) = observations.cast<double>();
  Eigen::MatrixXd products = inputs * inputs.transpose();
  products.diagonal().array() += 1e-6;
  const Eigen::MatrixXd gains =
      Eigen::LLT<Eigen::MatrixXd>{products}.solve(inputs * actions.cast<double>().transpose());
  return actions - (gains.transpose() * inputs).cast<float>();
}

/// Compares the policy with the logged actions and with their clone, on a sample of the log.
inline std::vector<ActionUse> uses_of_actions(const SquashedGaussianPolicy& policy,
                                              const Clone& clone, const ReplaySampler& sampler,
                                              Rng rng) {
  constexpr Index count = 20'000;
  const Box& box = policy.action_space();
  Transitions steps;
  sampler.draw(count, rng, steps);
  const MatrixView observations = steps.inputs.topRows(policy.observation_size());
  Mlp::Pass pass;
  const Matrix cloned = median_actions(policy.network(), clone.policy(), observations, pass);
  const Matrix own = median_actions(policy.network(), policy.parameters(), observations, pass);
  // A network's own error must not pass for variation, and most logged controllers are linear.
  const Matrix linear_misses =
      misses_of_linear_rule(observations, steps.inputs.bottomRows(box.size()));

  std::vector<ActionUse> uses;
  for (Index i = 0; i < box.size(); ++i) {
    const double radius = (box.high()[i] - box.low()[i]) / 2;
    const auto rms = [&](const Eigen::ArrayXf& x) { return radius * std::sqrt(x.square().mean()); };
    const Eigen::ArrayXf logged = steps.inputs.row(policy.observation_size() + i);
    Eigen::ArrayXf distances = (own.row(i).transpose().array() - logged).abs();
    const Index far = count - count / 100;
    std::nth_element(distances.begin(), distances.begin() + far, distances.end());
    const double variation =
        std::min(rms(linear_misses.row(i)), rms(cloned.row(i).transpose().array() - logged));
    uses.push_back(
        {rms(logged - logged.mean()), variation, rms(distances), radius * distances[far]});
  }
  return uses;
}

RPG_INLINE OfflineResult learn_from(DefendedLog defended, double believed_miss,
                                    const OfflineOptions& options, ThreadPool& pool,
                                    const OfflineCallback& go_on) {
  if (defended.weights.isZero(0))
    refuse("no step of the log is fit to learn from. Has some column no finite number?");
  NetworkOptions network = options.network;
  network.seed += options.seed;
  const Box box = options.actions ? *options.actions : defended.range_of_actions();
  Batch log{std::move(defended.episodes)};
  SquashedGaussianPolicy policy{Box{log.observation_size()}, box, network};
  const ReplayBuffer buffer = buffer_of(log, defended, policy);
  const ReplaySampler sampler{buffer, box.size(), policy.normaliser(),
                              stream(options.seed, Stream::reward_units)};

  const Mlp& actor = policy.network();
  // With more passes, the networks would learn a short log's noise by heart.
  constexpr Index most_passes = 320;
  const Index updates =
      std::clamp<Index>(most_passes * log.steps() / options.minibatch, 1, options.updates);
  const Index cloning_updates = (updates + 9) / 10;
  const Clone clone{actor, policy.parameters(), sampler, cloning_updates, options.seed};
  Vector parameters = clone.policy();
  if (options.reach > 0) {
    Improvement improvement{actor, clone, sampler, believed_miss, options};
    for (Index done = 0;
         done < updates &&
         (!go_on || go_on(static_cast<double>(done) / static_cast<double>(updates)));
         ++done) {
      if (!improvement.step(pool))
        throw std::runtime_error("rpg: the critics have diverged; try a lower learning rate");
    }
    parameters = improvement.policy();
  }
  // The weights that give log σ have had no gradient, and so are still 0.
  actor.layer(actor.depth() - 1).bias(parameters).tail(box.size()) =
      clone.usual_deviations().array().log();
  policy.set_parameters(parameters);
  defended.report.actions =
      uses_of_actions(policy, clone, sampler, stream(options.seed, Stream::cloning, 2));
  return {std::move(policy), std::move(log), std::move(defended.weights),
          std::move(defended.report)};
}

}  // namespace detail

RPG_INLINE Controller<SquashedGaussianPolicy> OfflineResult::controller() const {
  Observer observer{Box{log.observation_size()},
                    policy.action_space(),
                    {.history = policy.history(), .passes = 40}};
  observer.learn(log, weights);
  return {policy, observer};
}

RPG_INLINE OfflineResult learn_offline(const Batch& log, const OfflineOptions& options,
                                       const OfflineCallback& go_on) {
  return learn_offline(log, EpisodeGuard{}, options, go_on);
}

}  // namespace rpg
