#pragma once

#include <rpg/algorithm/samples.hpp>
#include <rpg/algorithm/surrogate.hpp>
#include <rpg/algorithm/value_function.hpp>
#include <rpg/core/batch.hpp>
#include <rpg/core/thread_pool.hpp>
#include <rpg/filter/defence.hpp>
#include <rpg/filter/verdict.hpp>
#include <rpg/policy/categorical.hpp>
#include <rpg/policy/gaussian.hpp>
#include <rpg/policy/input_change.hpp>
#include <rpg/policy/mlp_policy.hpp>
#include <utility>

namespace rpg::detail {

/// A batch after repair and the filter.
struct FilteredBatch {
  const Mended& mended;
  const Verdict& verdict;
};

/// Lets a policy's normaliser learn from a batch, and adjusts the first layers of the policy and
/// the critic to suit. It is a view: the arguments must outlive it.
template <NeuralPolicy P>
class NormaliserUpdate {
 public:
  NormaliserUpdate(P& policy, ValueFunction& critic, const FilteredBatch& data);

  /// Gives the normaliser its first batch. The networks' weights are taken to suit the result.
  void start();

  /// Gives it a later batch, and changes the first layers so that both networks act as before.
  /// Clipping makes that inexact. So the batch counts for less and less, until the KL divergence of
  /// the whole update is within `max_kl`. That divergence is kept in `kl`.
  void move(double max_kl, Surrogate<P>& surrogate, Samples& samples, ThreadPool& pool, double& kl);

 private:
  Vector parameters_with(const InputMap& map) const;

  P& policy_;
  ValueFunction& critic_;
  const FilteredBatch& data_;
};

template <NeuralPolicy P>
NormaliserUpdate<P>::NormaliserUpdate(P& policy, ValueFunction& critic, const FilteredBatch& data)
    : policy_{policy}, critic_{critic}, data_{data} {}

template <NeuralPolicy P>
void NormaliserUpdate<P>::start() {
  policy_.normaliser().update(data_.mended.on_scale(), data_.verdict.observation_weights());
  data_.mended.adopt_error_codes(policy_.normaliser());
  const InputMap map = without_flat_channels(policy_.normaliser());
  policy_.set_parameters(parameters_with(map));
  critic_.absorb(map);
}

template <NeuralPolicy P>
void NormaliserUpdate<P>::move(double max_kl, Surrogate<P>& surrogate, Samples& samples,
                               ThreadPool& pool, double& kl) {
  const Normaliser& before = policy_.normaliser();
  for (const float share : {1.0F, 0.25F, 0.05F, 0.01F, 0.001F}) {
    Normaliser after = before;
    after.update(data_.mended.on_scale(), share * data_.verdict.observation_weights());
    const auto [map, exact] =
        compensation(before, after, data_.mended.batch(), data_.verdict.weights());
    const Vector parameters = parameters_with(map);
    if (!parameters.allFinite()) continue;
    double new_kl = kl;
    if (!exact || samples.mended_inputs.size() > 0) {
      samples.normalise(data_.mended.seen, after, pool);
      new_kl = surrogate(parameters).kl;
    }
    // A first batch sets the normaliser whatever its share, and to refuse it would be for good.
    if (!(new_kl <= max_kl) && before.started()) continue;

    policy_.normaliser() = std::move(after);
    policy_.set_parameters(parameters);
    critic_.absorb(map);
    kl = new_kl;
    break;
  }
  data_.mended.adopt_error_codes(policy_.normaliser());
}

/// The policy's parameters, with a map of its inputs folded into the first layer.
template <NeuralPolicy P>
Vector NormaliserUpdate<P>::parameters_with(const InputMap& map) const {
  Vector parameters = policy_.parameters();
  policy_.network().absorb(map, parameters);
  return parameters;
}

#ifdef RPG_COMPILED
extern template class NormaliserUpdate<GaussianPolicy>;
extern template class NormaliserUpdate<CategoricalPolicy>;
#endif

}  // namespace rpg::detail
