#pragma once

#include <nanobind/eigen/dense.h>
#include <nanobind/nanobind.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include <array>
#include <rpg/export/c_header.hpp>
#include <rpg/io/checkpoint.hpp>
#include <string>
#include <variant>
#include <vector>

#include "python/binding/interpreter.hpp"

namespace python {

/// A Discrete space is a MultiDiscrete one with a single part, here and in a checkpoint.
using Actions = std::variant<rpg::Box, rpg::MultiDiscrete>;

/// A policy of any of the three types. It gives every action as doubles.
struct Policy {
  std::variant<rpg::GaussianPolicy, rpg::MultiCategoricalPolicy, rpg::SquashedGaussianPolicy>
      chosen;

  static Policy from(const rpg::io::Checkpoint& checkpoint) {
    if (checkpoint.holds<rpg::MultiCategoricalPolicy>())
      return {checkpoint.policy<rpg::MultiCategoricalPolicy>()};
    if (checkpoint.holds<rpg::SquashedGaussianPolicy>())
      return {checkpoint.policy<rpg::SquashedGaussianPolicy>()};
    return {checkpoint.policy<rpg::GaussianPolicy>()};
  }

  rpg::Index observation_size() const {
    return std::visit([](const auto& policy) { return policy.reading_size(); }, chosen);
  }

  rpg::Index history() const {
    return std::visit([](const auto& policy) { return policy.history(); }, chosen);
  }

  Actions action_space() const {
    return std::visit([](const auto& policy) { return Actions{policy.action_space()}; }, chosen);
  }

  rpg::detail::Inference inference() const {
    return std::visit([](const auto& policy) { return policy.inference(); }, chosen);
  }

  /// The mask may be empty.
  Eigen::VectorXd act(const Eigen::VectorXd& observation, const rpg::Mask& mask) {
    const auto act_with = [&](auto& policy) -> Eigen::VectorXd {
      return policy.act(observation, mask).template cast<double>();
    };
    return std::visit(act_with, chosen);
  }

  /// Each column is one observation, mask or action.
  Eigen::MatrixXd act_batch(const Eigen::MatrixXd& observations, const rpg::Masks& masks) {
    rpg::detail::require_size("the list of masks", masks.cols(), observations.cols());
    Eigen::MatrixXd actions(inference().readout.size(), observations.cols());
    for (rpg::Index i = 0; i < actions.cols(); ++i)
      actions.col(i) = act(observations.col(i), masks.col(i));
    return actions;
  }

  rpg::io::Checkpoint checkpoint() const {
    return std::visit([](const auto& policy) { return rpg::io::Checkpoint{policy}; }, chosen);
  }

  std::string to_c_header(const rpg::ExportOptions& options) const {
    return std::visit([&](const auto& policy) { return rpg::to_c_header(policy, options); },
                      chosen);
  }

  /// A copy of its Inference, from which rpg/_onnx.py writes a model.
  nb::dict describe() const {
    constexpr std::array<std::string_view, 3> kinds{"clipped", "squashed", "choices"};
    const auto& [scaling, network, parameters, readout, needs_mask] = inference();
    nb::list layers;
    for (rpg::Index l = 0; l < network.depth(); ++l) {
      layers.append(nb::make_tuple(rpg::Matrix{network.layer(l).weights(parameters)},
                                   rpg::Vector{network.layer(l).bias(parameters)}));
    }
    nb::dict all;
    const auto add = [&](const char* name, const auto& value) {
      all[name] = nb::cast(value, nb::rv_policy::copy);
    };
    add("clip", scaling.clip);
    add("shift", scaling.shift);
    add("shift_remainder", scaling.shift_remainder);
    add("gain", scaling.gain);
    add("exact", scaling.exact);
    add("error_codes", scaling.error_codes);
    add("layers", layers);
    add("activation",
        rpg::detail::activation_names.at(static_cast<std::size_t>(network.activation())));
    add("readout", kinds.at(static_cast<std::size_t>(readout.kind)));
    add("counts", std::vector(readout.counts.begin(), readout.counts.end()));
    add("forbidden_logit", rpg::detail::forbidden_logit);
    add("needs_mask", needs_mask);
    if (readout.bounds != nullptr) {
      add("low", readout.bounds->low());
      add("high", readout.bounds->high());
    }
    return all;
  }
};

}  // namespace python
