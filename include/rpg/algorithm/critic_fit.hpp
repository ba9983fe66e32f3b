#pragma once

#include <algorithm>
#include <rpg/algorithm/samples.hpp>
#include <rpg/algorithm/value_function.hpp>
#include <rpg/core/batch.hpp>
#include <rpg/core/chunks.hpp>
#include <rpg/core/thread_pool.hpp>
#include <rpg/math/minibatches.hpp>

namespace rpg::detail {

/// Fits a critic to one batch while the policy moves, and keeps the advantages that the policy
/// moves by. It is a view: the arguments must outlive it.
class CriticFit {
 public:
  CriticFit(ValueFunction& critic, const Batch& batch, const Vector& weights,
            Samples::Horizon horizon, Samples& samples, ThreadPool& pool)
      : critic_{critic},
        batch_{batch},
        weights_{weights},
        horizon_{horizon},
        samples_{samples},
        pool_{pool} {
    critic.set_level(batch, weights, horizon, samples, pool);
    advantages_ = samples.standard_advantages(weights);
  }

  /// The advantages, standardised over the kept steps. The reference follows their changes between
  /// rounds.
  const Vector& advantages() const { return advantages_; }

  /// Calls move_policy(), and gives the critic its share of the epochs meanwhile. If another round
  /// follows, the advantages and the returns are then estimated again with the improved critic.
  void run_beside(const ThreadPool::Job& move_policy, Round round = {}) {
    const auto fit = [&](ThreadPool& pool) {
      critic_.fit(batch_, samples_, weights_, horizon_.discount, pool, round);
    };
    // The critic gets one thread of its own, unless its minibatches can keep more than two busy.
    if (std::min(pool_.size(), Chunk::count(critic_.critic().options().minibatch)) > 2) {
      move_policy();
      fit(pool_);
    } else {
      ThreadPool one_thread{1};
      pool_.run_both(move_policy, [&] { fit(one_thread); });
    }
    if (round.is_last()) return;
    samples_.evaluate(critic_.critic(), pool_);
    samples_.estimate(batch_, horizon_, critic_.reward_offset(), pool_);
    advantages_ = samples_.standard_advantages(weights_);
  }

 private:
  ValueFunction& critic_;
  const Batch& batch_;
  const Vector& weights_;
  Samples::Horizon horizon_;
  Samples& samples_;
  ThreadPool& pool_;
  Vector advantages_;
};

}  // namespace rpg::detail
