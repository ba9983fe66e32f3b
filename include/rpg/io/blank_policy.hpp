#pragma once

#include <concepts>
#include <cstdint>
#include <rpg/core/archive.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/policy/categorical.hpp>
#include <rpg/policy/gaussian.hpp>
#include <rpg/policy/squashed_gaussian.hpp>
#include <set>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace rpg::io::detail {

template <NeuralPolicy P>
constexpr std::string_view policy_name() {
  if (std::same_as<P, SquashedGaussianPolicy>) return "SquashedGaussianPolicy";
  if (std::same_as<P, MultiCategoricalPolicy>) return "MultiCategoricalPolicy";
  return std::same_as<P, GaussianPolicy> ? "GaussianPolicy" : "CategoricalPolicy";
}

/// The name of the saved policy's type, or an empty text if there is none.
inline std::string_view stored_policy_name(const rpg::detail::Tensors& tensors) {
  if (!tensors.contains("policy.layers.0.weight")) return {};
  if (tensors.contains("policy.squashed")) return policy_name<SquashedGaussianPolicy>();
  if (tensors.contains("policy.log_std") || tensors.contains("policy.fixed_log_std"))
    return policy_name<GaussianPolicy>();
  if (tensors.contains("policy.choices")) return policy_name<MultiCategoricalPolicy>();
  return policy_name<CategoricalPolicy>();
}

/// A CategoricalPolicy is stored just as a MultiCategoricalPolicy with one part is.
template <NeuralPolicy P>
bool holds(const rpg::detail::Tensors& tensors) {
  const std::string_view stored = stored_policy_name(tensors);
  return stored == policy_name<P>() ||
         (std::same_as<P, MultiCategoricalPolicy> && stored == policy_name<CategoricalPolicy>());
}

/// The parts of a saved action that has so many choices in all.
inline MultiDiscrete stored_choices(const rpg::detail::Tensors& tensors, Index size) {
  const auto found = tensors.find("policy.choices");
  if (found == tensors.end()) return MultiDiscrete{size};
  const auto* counts = std::get_if<std::vector<std::int64_t>>(&found->second.values);
  if (counts == nullptr) rpg::detail::refuse("policy.choices has the wrong type of number");
  MultiDiscrete space{std::vector<Index>(counts->begin(), counts->end())};
  rpg::detail::require_size("the last layer", size, space.size());
  return space;
}

/// An untrained policy of the shape that was saved, for the tensors to be restored into.
template <NeuralPolicy P>
P blank_policy(const rpg::detail::Tensors& tensors) {
  using rpg::detail::refuse;
  std::vector<Index> sizes;  // the inputs, and then each layer's outputs
  for (int layer = 0;; ++layer) {
    const auto found = tensors.find("policy.layers." + std::to_string(layer) + ".weight");
    if (found == tensors.end()) break;
    const std::vector<Index>& shape = found->second.shape;
    if (layer == 0 && shape.size() == 2) sizes.push_back(shape[1]);
    // This keeps the network from being larger than the file.
    if (shape.size() != 2 || shape[1] != sizes.back()) {
      refuse(found->first, " has shape ", rpg::detail::describe(shape), ", which does not fit");
    }
    sizes.push_back(shape[0]);
  }
  if (sizes.empty()) refuse("it holds no policy");
  std::set<std::string> read;
  Archive policy = Archive{tensors, read}.section("policy");
  NetworkOptions network{.hidden = {sizes.begin() + 1, sizes.end() - 1},
                         .activation = rpg::detail::stored_activation(policy)};
  if (policy.has("history")) policy.count("history", network.history, sizes.front());

  if (!holds<P>(tensors)) refuse("it holds a ", stored_policy_name(tensors));
  const Index actions = std::same_as<P, SquashedGaussianPolicy> ? sizes.back() / 2 : sizes.back();
  const Box observations{(sizes.front() - network.history * actions) / (network.history + 1)};
  if constexpr (std::same_as<P, GaussianPolicy>) {
    const bool learns_std = tensors.contains("policy.log_std");
    return P{observations, Box{actions}, network, {.learn_std = learns_std}};
  } else if constexpr (std::same_as<P, SquashedGaussianPolicy>) {
    return P{observations, Box{actions, -1, 1}, network};
  } else if constexpr (std::same_as<P, MultiCategoricalPolicy>) {
    return P{observations, stored_choices(tensors, actions), network};
  } else {
    return P{observations, Discrete{actions}, network};
  }
}

}  // namespace rpg::io::detail
