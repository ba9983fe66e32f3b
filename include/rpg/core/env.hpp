#pragma once

#include <concepts>
#include <rpg/core/rng.hpp>
#include <rpg/core/spaces.hpp>
#include <type_traits>
#include <utility>

namespace rpg {

/// What an environment answers to an action. A fixed-size `Observation` such as Eigen::Vector4d,
/// or a const reference to a member, spares an allocation.
template <class Observation = Eigen::VectorXd>
struct Step {
  Observation observation;
  double reward = 0;
  bool terminated = false;  ///< The task is over, as after a fall: nothing more can be earned.
  bool truncated = false;   ///< Time is up: the learner estimates what would have followed.
  bool failed = false;      ///< The simulator broke down: terminates the episode, and is counted.
};

/// Box, Discrete, MultiDiscrete or MultiBinary.
template <class E>
using ActionSpace = std::remove_cvref_t<decltype(std::declval<const E&>().action_space())>;

namespace detail {

template <class T>
concept ObservationVector = std::floating_point<typename std::remove_cvref_t<T>::Scalar> &&
    (std::remove_cvref_t<T>::ColsAtCompileTime == 1);

template <class T>
inline constexpr bool is_step = false;
template <class Observation>
inline constexpr bool is_step<Step<Observation>> = ObservationVector<Observation>;

template <class T>
concept StepResult = is_step<std::remove_cvref_t<T>>;

}  // namespace detail

/// An environment. Observations are Eigen column vectors of double or float. `reset` must start
/// afresh, and for a run to repeat, all chance must come from `rng`. If it can be copied, each
/// episode under way has its own copy.
///
/// One with discrete actions may also have `action_masks()`, which says for each choice whether it
/// is allowed in the next step. It may return a Mask, or a std::array or std::vector of bool.
template <class E>
concept Env = requires(E env, const E& view, const typename ActionSpace<E>::Action& action,
                       Rng& rng) {
  { view.observation_space() } -> std::convertible_to<Box>;
  { env.reset(rng) } -> detail::ObservationVector;
  { env.step(action, rng) } -> detail::StepResult;
};

namespace detail {

/// Asks which choices are allowed now. `mask` stays empty if the environment has no masks.
template <Env E>
void read_mask([[maybe_unused]] E& env, [[maybe_unused]] Mask& mask) {
  if constexpr (!std::same_as<ActionSpace<E>, Box> && requires { env.action_masks(); }) {
    const auto& allowed = env.action_masks();
    mask.resize(static_cast<Index>(allowed.size()));
    for (Index i = 0; i < mask.size(); ++i) mask[i] = static_cast<bool>(allowed[i]);
  }
}

}  // namespace detail
}  // namespace rpg
