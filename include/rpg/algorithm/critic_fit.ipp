#pragma once

#include <algorithm>
#include <rpg/algorithm/critic_fit.hpp>
#include <rpg/core/chunks.hpp>

namespace rpg::detail {

RPG_INLINE CriticFit::CriticFit(ValueFunction& critic, const Batch& batch, const Vector& weights,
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

RPG_INLINE void CriticFit::run_beside(const ThreadPool::Job& move_policy, Round round) {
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

}  // namespace rpg::detail
