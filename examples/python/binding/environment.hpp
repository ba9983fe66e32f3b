#pragma once

#include <nanobind/eigen/dense.h>
#include <nanobind/nanobind.h>
#include <nanobind/stl/tuple.h>

#include <rpg/core/env.hpp>
#include <tuple>
#include <utility>

#include "python/binding/interpreter.hpp"

namespace python {

/// An rpg::Env that calls the `Adapter` of rpg/_adapter.py. It cannot be copied, so a Collector
/// takes it for a device and plays it on the calling thread, which holds the interpreter's lock.
template <class Space>
class Environment {
 public:
  Environment(rpg::Index observation_size, Space actions)
      : observations_{observation_size}, actions_{std::move(actions)} {}
  Environment(const Environment&) = delete;
  Environment& operator=(const Environment&) = delete;
  ~Environment() = default;

  /// The adapter is only borrowed, since Python could not collect a cycle that led through here.
  void connect(nb::handle adapter) {
    adapter_ = adapter;
    has_masks_ = nb::cast<bool>(adapter.attr("has_masks"));
  }

  rpg::Box observation_space() const { return observations_; }
  Space action_space() const { return actions_; }

  /// Each episode has a seed of its own, so a run repeats, and resumes exactly. It has 32 bits,
  /// which is all that some environments take.
  Eigen::VectorXd reset(rpg::Rng& rng) {
    return nb::cast<Eigen::VectorXd>(call(nb::getattr(adapter_, "reset"), nb::cast(rng() >> 32U)));
  }

  rpg::Step<> step(const typename Space::Action& action, rpg::Rng& /*rng*/) {
    auto [observation, reward, terminated, truncated] =
        nb::cast<std::tuple<Eigen::VectorXd, double, bool, bool>>(
            call(nb::getattr(adapter_, "step"), nb::cast(action, nb::rv_policy::copy)));
    return {std::move(observation), reward, terminated, truncated};
  }

  rpg::Mask action_masks() {
    return has_masks_ ? nb::cast<rpg::Mask>(call(nb::getattr(adapter_, "mask"))) : rpg::Mask{};
  }

 private:
  rpg::Box observations_;
  Space actions_;
  nb::handle adapter_;
  bool has_masks_ = false;
};

}  // namespace python
