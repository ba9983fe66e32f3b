#pragma once

#include <functional>
#include <optional>
#include <rpg/adversary/adversary.hpp>
#include <utility>
#include <vector>

namespace setup {

/// One attack within the budget and any number of faults outside it, whatever their types. So the
/// loop that plays episodes is compiled once for all of them.
class AnyAttack {
 public:
  using Fault = std::function<void(rpg::Transition<>&, rpg::Rng&)>;

  AnyAttack() = default;

  /// Takes each part of an attack that it has.
  template <class A>
  explicit AnyAttack(const A& attack) {
    static_assert(rpg::Attack<A> && !rpg::StepFault<A>, "give a fault to add()");
    if constexpr (rpg::StepAttack<A>)
      corrupt_ = [own = attack](auto& step, auto& rng) mutable { own.corrupt(step, rng); };
    if constexpr (rpg::RecordAttack<A>)
      corrupt_record_ = [=](auto& episode, auto steps) { attack.corrupt_record(episode, steps); };
    if constexpr (rpg::HindsightAttack<A>)
      rewrite_ = [=](const auto& batch) { return attack.rewrite(batch); };
    if constexpr (rpg::UnbudgetedAttack<A>)
      corrupt_batch_ = [=](auto& rewards, auto eps) { attack.corrupt_batch(rewards, eps); };
  }

  void add(Fault fault) { faults_.push_back(std::move(fault)); }

  void inject_fault(rpg::Transition<>& step, rpg::Rng& rng) {
    for (Fault& fault : faults_) fault(step, rng);
  }

  void corrupt(rpg::Transition<>& step, rpg::Rng& rng) {
    if (corrupt_) corrupt_(step, rng);
  }

  void corrupt_record(rpg::Episode& episode, rpg::Index earlier_steps) const {
    if (corrupt_record_) corrupt_record_(episode, earlier_steps);
  }

  std::optional<Eigen::VectorXd> rewrite(const rpg::Batch& batch) const {
    return rewrite_ ? rewrite_(batch) : std::nullopt;
  }

  void corrupt_batch(Eigen::VectorXd& rewards, double eps) const {
    if (corrupt_batch_) corrupt_batch_(rewards, eps);
  }

 private:
  std::vector<Fault> faults_;
  std::function<void(rpg::Transition<>&, rpg::Rng&)> corrupt_;
  std::function<void(rpg::Episode&, rpg::Index)> corrupt_record_;
  std::function<std::optional<Eigen::VectorXd>(const rpg::Batch&)> rewrite_;
  std::function<void(Eigen::VectorXd&, double)> corrupt_batch_;
};

template <rpg::StepFault F>
AnyAttack::Fault any_fault(F fault) {
  return [own = rpg::detail::validated(std::move(fault))](auto& step, auto& rng) mutable {
    own.inject_fault(step, rng);
  };
}

}  // namespace setup
