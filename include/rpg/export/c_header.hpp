#pragma once

#include <rpg/export/options.hpp>
#include <rpg/observer/controller.hpp>
#include <rpg/policy/inference.hpp>
#include <rpg/policy/mlp_policy.hpp>
#include <string>
#include <type_traits>
#include <vector>

namespace rpg {
namespace detail {

/// Some steps of an episode, and what the library did in them.
struct SelfTest {
  std::vector<double> readings;
  std::vector<double> actions;
};

/// The reading in one step of a self-test. It lies near the usual ones, and the last has a NaN.
Eigen::VectorXd test_reading(const Scaling& scaling, Index size, Index step);
inline constexpr Index test_steps = 4;

template <class Actor>
SelfTest self_test_of(Actor actor, const Inference& inference, Index readings) {
  const Mask all = Mask::Constant(inference.needs_mask ? actor.action_space().size() : 0, true);
  if constexpr (is_controller<Actor>) actor.reset();
  SelfTest test;
  for (Index step = 0; step < test_steps; ++step) {
    const Eigen::VectorXd reading = test_reading(inference.scaling, readings, step);
    test.readings.insert(test.readings.end(), reading.begin(), reading.end());
    const auto& action = actor.act(reading, all);
    if constexpr (std::is_same_v<decltype(action), const int&>) {
      test.actions.push_back(action);
    } else {
      test.actions.insert(test.actions.end(), action.begin(), action.end());
    }
  }
  return test;
}

/// `perception` is null for a policy that has no memory.
std::string write_c_header(const Inference& inference, const Perception* perception,
                           const SelfTest& test, const ExportOptions& options);

}  // namespace detail

/// A C99 header that acts as the policy does. It needs only math.h, and allocates nothing.
/// docs/export.md describes it.
template <NeuralPolicy P>
std::string to_c_header(const P& policy, const ExportOptions& options = {}) {
  if (policy.history() > 0) detail::refuse("a policy with a history is exported as a Controller");
  const detail::Inference inference = policy.inference();
  return detail::write_c_header(
      inference, nullptr, detail::self_test_of(policy, inference, policy.reading_size()), options);
}

/// The same for a Controller, whose state is then a struct.
template <NeuralPolicy P>
std::string to_c_header(const Controller<P>& controller, const ExportOptions& options = {}) {
  const detail::Inference inference = controller.policy().inference();
  return detail::write_c_header(
      inference, &controller.perception(),
      detail::self_test_of(controller, inference, controller.observation_size()), options);
}

}  // namespace rpg

#ifndef RPG_COMPILED
#include <rpg/export/c_header.ipp>
#endif
