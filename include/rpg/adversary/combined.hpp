#pragma once

#include <optional>
#include <rpg/adversary/adversary.hpp>
#include <rpg/core/batch.hpp>
#include <rpg/core/errors.hpp>
#include <tuple>
#include <utility>

namespace rpg {

/// Several attacks and faults at once, as in Combined{faults::Dropout{}, FlipRewards{}}. Those of
/// one kind act in the order given. The attacks share one budget, and the faults need none.
template <Attack... Parts>
class Combined {
  static_assert((0 + ... + int{HindsightAttack<Parts>}) <= 1,
                "rpg: only one of the combined attacks may rewrite a batch's rewards");

 public:
  explicit Combined(Parts... parts) : parts_{detail::validated(std::move(parts))...} {}

  void corrupt(Transition<>& step, Rng& rng) requires(StepAttack<Parts> || ...) {
    for_each(parts_, [&]<class A>(A& part) {
      if constexpr (StepAttack<A>) part.corrupt(step, rng);
    });
  }

  void inject_fault(Transition<>& step, Rng& rng) requires(StepFault<Parts> || ...) {
    for_each(parts_, [&]<class A>(A& part) {
      if constexpr (StepFault<A>) part.inject_fault(step, rng);
    });
  }

  std::optional<Eigen::VectorXd> rewrite(const Batch& batch) const
      requires(HindsightAttack<Parts> || ...) {
    std::optional<Eigen::VectorXd> rewards;
    for_each(parts_, [&]<class A>(const A& part) {
      if constexpr (HindsightAttack<A>) rewards = part.rewrite(batch);
    });
    return rewards;
  }

  void corrupt_record(Episode& episode, Index earlier_steps) const
      requires(RecordAttack<Parts> || ...) {
    for_each(parts_, [&]<class A>(const A& part) {
      if constexpr (RecordAttack<A>) part.corrupt_record(episode, earlier_steps);
    });
  }

  void corrupt_batch(Eigen::VectorXd& rewards, double eps) const
      requires(UnbudgetedAttack<Parts> || ...) {
    for_each(parts_, [&]<class A>(const A& part) {
      if constexpr (UnbudgetedAttack<A>) part.corrupt_batch(rewards, eps);
    });
  }

 private:
  template <class Tuple, class Visit>
  static void for_each(Tuple& parts, const Visit& visit) {
    std::apply([&](auto&... part) { (visit(part), ...); }, parts);
  }

  std::tuple<Parts...> parts_;
};

}  // namespace rpg
