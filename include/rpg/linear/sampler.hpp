#pragma once

#include <concepts>
#include <cstdint>
#include <rpg/adversary/adversary.hpp>
#include <rpg/adversary/attack_monitor.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/limits.hpp>
#include <rpg/core/thread_pool.hpp>
#include <rpg/linear/mixture.hpp>
#include <rpg/linear/play_all.hpp>
#include <rpg/mdp/simulator.hpp>
#include <rpg/sampling/truth.hpp>
#include <utility>
#include <vector>

namespace rpg {

/// What one episode gives: a pair from d^π_ν, and an estimate Q̂ of its value.
template <class State>
struct QSample {
  State state{};
  int action = 0;
  double q = 0;
};

/// All that a linear learner gets to see.
template <class State>
struct QBatch {
  std::vector<QSample<State>> samples{};
  double discount = 0;  ///< γ, from which the learner knows how large and noisy Q̂ can be.
};

/// A batch, and the truth about it. There each sample is one step and one episode, and its reward
/// is the sum of the simulator's own rewards along the estimator's path.
template <class State>
struct QRollout {
  QBatch<State> batch;
  Truth truth;
};

/// How a Sampler's episodes are played.
struct SamplerOptions {
  std::uint64_t seed = 0;  ///< Seeds the simulator, the actions and the attack.
  Index threads = 0;       ///< 0 means one for each core. It never changes the result.
};

/// An attack on the steps of a Sampler's episodes, on what they return, or on both.
template <class A, class State>
concept SamplerAttack = StepAttack<A, Transition<State, int>> || HijackAttack<A, State>;

namespace detail {
struct NoBonus {
  template <class State>
  double operator()(const State& /*state*/, int /*action*/) const {
    return 0;
  }
};

/// A bonus that stands in for the rewards, and is not added to them.
template <class Bonus>
struct BonusAlone : Bonus {
  static constexpr bool replaces_rewards = true;
};
}  // namespace detail

/// The paper's d^π_ν sampler and Q-estimator, on several threads and under an adversary. An episode
/// starts from ν and stops after each step with chance 1 − γ, which gives the pair. It goes on from
/// there in the same way, and the plain sum of those rewards is Q̂.
template <Simulator M, SamplerAttack<StateOf<M>> A = NoAttack>
class Sampler {
 public:
  using State = StateOf<M>;

  Sampler(M mdp, Adversary<A> adversary, const SamplerOptions& options = {})
      : mdp_{std::move(mdp)},
        adversary_{std::move(adversary)},
        seed_{options.seed},
        pool_{options.threads} {
    static_assert(std::same_as<A, NoAttack> || std::equality_comparable<State>,
                  "rpg: to see what an attack changed, the states need an operator==");
    detail::require_in("discount", mdp_.discount(), {'[', 0, 1, ')'});
    detail::require_in("actions", mdp_.actions(), detail::at_least_one);
  }

  /// A sampler with no adversary.
  explicit Sampler(M mdp, const SamplerOptions& options = {})
      : Sampler{std::move(mdp), Adversary<A>{}, options} {}

  /// Pairs from d^π_ν, each with an unbiased estimate of Q^π.
  template <SamplerPolicy<State> P>
  QRollout<State> collect(const P& policy, Index episodes) {
    return collect(policy, policy, episodes);
  }

  /// Pairs from the occupancy of `roll_in`, and estimates of Q for `roll_out`, to which
  /// bonus(state, action) is added at every step but the first.
  template <SamplerPolicy<State> In, SamplerPolicy<State> Out, class Bonus = detail::NoBonus>
  QRollout<State> collect(const In& roll_in, const Out& roll_out, Index episodes,
                          const Bonus& bonus = {}) {
    detail::require_in("episodes", episodes, detail::limits::steps);
    auto results = detail::play_all(
        pool_, adversary_.budget(), episodes,
        [&](Index e, bool permitted) { return play(roll_in, roll_out, bonus, e, permitted); });
    QRollout<State> rollout{{.discount = mdp_.discount()}, {.rewards = Eigen::VectorXd(episodes)}};
    rollout.batch.samples.reserve(episodes);
    for (Index e = 0; e < episodes; ++e) {
      rollout.batch.samples.push_back(std::move(results[e].sample));
      rollout.truth.rewards[e] = results[e].earned;
      rollout.truth.corrupted.push_back(results[e].corrupted);
    }
    rollout.truth.returns = rollout.truth.rewards;
    return rollout;
  }

  const M& simulator() const { return mdp_; }
  const Adversary<A>& adversary() const { return adversary_; }

  /// The count of episodes, which seeds the next, and what the adversary has spent.
  void serialize(Archive& archive) { archive("sampler.budget", adversary_.budget()); }

 private:
  struct Result {
    QSample<State> sample;
    double earned = 0;
    bool attack_tried = false;
    bool corrupted = false;
  };

  template <class In, class Out, class Bonus>
  Result play(const In& roll_in, const Out& roll_out, const Bonus& bonus, Index episode,
              bool permitted) const {
    Rng mdp_rng = detail::stream(seed_, detail::Stream::environment, episode);
    Rng rng = detail::stream(seed_, detail::Stream::action, episode);
    detail::AttackMonitor<A, State> monitor{adversary_.attack(), permitted,
                                            detail::stream(seed_, detail::Stream::attack, episode)};
    StateAction<State> now = detail::restart(mdp_, mdp_rng);
    Index time = 0;
    Result result;
    bool ended = false;  // only an attack ends a stretch early
    // Takes the current action, picks the next, and returns the reward as it is shown.
    const auto advance = [&](const auto& policy) {
      detail::require_index("an action", now.action, mdp_.actions());
      Successor<State> next = mdp_.step(now.state, now.action, mdp_rng);
      result.earned += next.reward;
      monitor.visit(Transition<State, int>{episode, time++, now.state, now.action, next.reward,
                                           next.state, ended});
      now.state = std::move(next.state);
      now.action = policy.sample(now.state, rng);
      return next.reward;
    };
    const auto goes_on = [&] {
      return !std::exchange(ended, false) && rng.uniform() < mdp_.discount();
    };

    const auto& guide = for_episode(roll_in, rng);
    while (goes_on()) advance(guide);

    auto& [state, action, q] = result.sample = {now.state, now.action};
    result.earned = 0;
    const auto& policy = for_episode(roll_out, rng);
    const auto earn = [&] {
      const double reward = advance(policy);
      return requires { Bonus::replaces_rewards; }
      ? 0 : reward;
    };
    q = earn();
    while (goes_on()) {
      q += bonus(now.state, now.action);
      q += earn();
    }

    monitor.visit(Estimate<State>{episode, state, action, q});
    detail::require_index("the attack's action", action, mdp_.actions());
    result.attack_tried = monitor.tried();
    result.corrupted = monitor.tried() && permitted;
    return result;
  }

  M mdp_;
  Adversary<A> adversary_;
  std::uint64_t seed_;
  detail::ThreadPool pool_;
};

}  // namespace rpg
