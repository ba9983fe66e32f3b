#pragma once

#include <nanobind/eigen/dense.h>
#include <nanobind/nanobind.h>
#include <nanobind/stl/tuple.h>

#include <rpg/core/vector_env.hpp>
#include <tuple>
#include <utility>

#include "python/binding/interpreter.hpp"

namespace python {

/// The number of copies in an adapter's environment, or 0 if that is not a vector environment.
inline rpg::Index copies_of(nb::handle adapter) {
  return nb::cast<rpg::Index>(adapter.attr("copies"));
}

/// An rpg::VectorEnv that calls the `VectorAdapter` of rpg/_vector_adapter.py, which it borrows.
template <class Space>
class VectorEnvironment {
 public:
  VectorEnvironment(rpg::Index observation_size, Space actions, nb::handle adapter)
      : observations_{observation_size},
        actions_{std::move(actions)},
        adapter_{adapter},
        copies_{copies_of(adapter)},
        has_masks_{nb::cast<bool>(adapter.attr("has_masks"))} {}

  rpg::Index size() const { return copies_; }
  rpg::Box observation_space() const { return observations_; }
  Space action_space() const { return actions_; }

  /// Gymnasium adds each copy's number to the seed, and the sum must still have only 32 bits.
  Eigen::MatrixXd reset(rpg::Rng& rng) {
    return nb::cast<Eigen::MatrixXd>(call(nb::getattr(adapter_, "reset"), nb::cast(rng() >> 33U)));
  }

  Eigen::VectorXd reset(rpg::Index copy, rpg::Rng& /*rng*/) {
    return nb::cast<Eigen::VectorXd>(
        call(nb::getattr(adapter_, "first_observation"), nb::cast(copy)));
  }

  template <class Actions>
  rpg::VectorStep step(const Actions& actions, rpg::Rng& /*rng*/) {
    auto [observations, rewards, terminated, truncated] =
        nb::cast<std::tuple<Eigen::MatrixXd, Eigen::VectorXd, rpg::Mask, rpg::Mask>>(
            call(nb::getattr(adapter_, "step"), nb::cast(actions, nb::rv_policy::copy)));
    return {std::move(observations), std::move(rewards), std::move(terminated),
            std::move(truncated)};
  }

  rpg::Masks action_masks() {
    return has_masks_ ? nb::cast<rpg::Masks>(call(nb::getattr(adapter_, "mask"))) : rpg::Masks{};
  }

 private:
  rpg::Box observations_;
  Space actions_;
  nb::handle adapter_;
  rpg::Index copies_;
  bool has_masks_;
};

}  // namespace python
