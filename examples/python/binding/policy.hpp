#pragma once

#include <nanobind/eigen/dense.h>
#include <nanobind/nanobind.h>

#include <filesystem>
#include <map>
#include <rpg/io/checkpoint.hpp>
#include <string>
#include <variant>

namespace python {

using Notes = std::map<std::string, std::string>;

/// A policy of any of the three types.
struct Policy {
  std::variant<rpg::GaussianPolicy, rpg::CategoricalPolicy, rpg::SquashedGaussianPolicy> chosen;

  static Policy from(const rpg::io::Checkpoint& checkpoint) {
    if (checkpoint.holds<rpg::CategoricalPolicy>())
      return {checkpoint.policy<rpg::CategoricalPolicy>()};
    if (checkpoint.holds<rpg::SquashedGaussianPolicy>())
      return {checkpoint.policy<rpg::SquashedGaussianPolicy>()};
    return {checkpoint.policy<rpg::GaussianPolicy>()};
  }

  rpg::Index observation_size() const {
    return std::visit([](const auto& policy) { return policy.reading_size(); }, chosen);
  }

  std::variant<rpg::Box, rpg::Discrete> action_space() const {
    using Either = std::variant<rpg::Box, rpg::Discrete>;
    return std::visit([](const auto& policy) { return Either{policy.action_space()}; }, chosen);
  }

  std::variant<Eigen::VectorXd, int> act(const Eigen::VectorXd& observation) {
    using Either = std::variant<Eigen::VectorXd, int>;
    return std::visit([&](auto& policy) { return Either{policy.act(observation)}; }, chosen);
  }

  void save(const std::filesystem::path& path, const Notes& notes) const {
    auto checkpoint =
        std::visit([](const auto& policy) { return rpg::io::Checkpoint{policy}; }, chosen);
    checkpoint.notes() = notes;
    checkpoint.save(path);
  }
};

}  // namespace python
