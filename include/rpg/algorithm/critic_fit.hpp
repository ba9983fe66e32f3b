#pragma once

#include <rpg/algorithm/samples.hpp>
#include <rpg/algorithm/value_function.hpp>
#include <rpg/core/batch.hpp>
#include <rpg/core/thread_pool.hpp>
#include <rpg/math/minibatches.hpp>

namespace rpg::detail {

/// Fits a critic to one batch while the policy moves, and keeps the advantages that the policy
/// moves by. It is a view: the arguments must outlive it.
class CriticFit {
 public:
  CriticFit(ValueFunction& critic, const Batch& batch, const Vector& weights,
            Samples::Horizon horizon, Samples& samples, ThreadPool& pool);

  /// The advantages, standardised over the kept steps. The reference follows their changes between
  /// rounds.
  const Vector& advantages() const { return advantages_; }

  /// Calls move_policy(), and gives the critic its share of the epochs meanwhile. If another round
  /// follows, the advantages and the returns are then estimated again with the improved critic.
  void run_beside(const ThreadPool::Job& move_policy, Round round = {});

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

#ifndef RPG_COMPILED
#include <rpg/algorithm/critic_fit.ipp>
#endif
