#pragma once

#include <concepts>
#include <optional>
#include <rpg/core/archive.hpp>
#include <rpg/core/batch.hpp>
#include <rpg/core/types.hpp>
#include <rpg/filter/verdict.hpp>
#include <rpg/policy/natural_gradient.hpp>
#include <rpg/policy/scores.hpp>
#include <rpg/repair/options.hpp>

namespace rpg {

/// What a filter may look at: the batch, and what the learner has worked out from the batch alone.
/// The advantages and values leave out any constant that the learner takes from the rewards.
struct Evidence {
  const Batch& batch;  ///< As mended, if the filter asks for repair.
  /// For each step, not standardised. NaN if it rests on a number that is not finite as a float.
  const Eigen::VectorXd& advantages;
  const Eigen::VectorXd& values;  ///< For each step, the critic's estimate.
  double advantage_decay;  ///< γλ: the share of the next step's advantage that is in each one's.
  const Scores& scores;
  const CgOptions& cg;  ///< How the learner solves for its step.
};

/// Decides how much each step counts. The policy step, its line search, the scaling of advantages,
/// the critic and the normaliser all use its weights.
template <class F>
concept Filter = std::move_constructible<F> &&
    requires(F filter, const Evidence& evidence, Verdict& verdict) {
  filter.inspect(evidence, verdict);
};

/// A filter for Sac, which has no advantages to show. It judges the data alone, on their way into
/// the replay buffer. Sac has copies of it judge the latest episodes again and again.
template <class F>
concept ReplayFilter = std::copyable<F> &&
    requires(F filter, const Batch& batch, Verdict& verdict) {
  filter.screen(batch, verdict);
};

namespace detail {

/// A filter asks for repair by a member `std::optional<RepairOptions> repair_options() const`.
template <class F>
std::optional<RepairOptions> repair_options_of(const F& filter) {
  if constexpr (requires { filter.repair_options(); }) return filter.repair_options();
  return {};
}

/// A filter whose `inspect` or `screen` is const remembers nothing, and needs no `serialize`.
template <class F>
void serialize_filter(F& filter, Archive& archive) {
  if constexpr (Serializable<F>) {
    filter.serialize(archive);
  } else {
    constexpr bool screens_as_const = requires(const F& f, const Batch& batch, Verdict& verdict) {
      f.screen(batch, verdict);
    };
    static_assert(Filter<const F&> || screens_as_const,
                  "rpg: to be saved, a filter needs serialize(), or a const inspect() or screen()");
  }
}

}  // namespace detail

/// Trusts every step.
struct NoFilter {
  void inspect(const Evidence& /*evidence*/, Verdict& /*verdict*/) const {}
  void screen(const Batch& /*batch*/, Verdict& /*verdict*/) const {}
};

}  // namespace rpg
