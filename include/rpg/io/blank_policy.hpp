#pragma once

#include <concepts>
#include <rpg/core/archive.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/policy/categorical.hpp>
#include <rpg/policy/gaussian.hpp>
#include <set>
#include <string>
#include <vector>

namespace rpg::io::detail {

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
    // So the network is no larger than the file.
    if (shape.size() != 2 || shape[1] != sizes.back()) {
      refuse(found->first, " has shape ", rpg::detail::describe(shape), ", which does not fit");
    }
    sizes.push_back(shape[0]);
  }
  if (sizes.empty()) refuse("it holds no policy");
  std::set<std::string> read;
  Archive policy = Archive{tensors, read}.section("policy");
  const NetworkOptions network{.hidden = {sizes.begin() + 1, sizes.end() - 1},
                               .activation = rpg::detail::stored_activation(policy)};

  const bool learns_std = tensors.contains("policy.log_std");
  const bool gaussian = learns_std || tensors.contains("policy.fixed_log_std");
  if (gaussian != std::same_as<P, GaussianPolicy>)
    refuse("it holds a ", gaussian ? "GaussianPolicy" : "CategoricalPolicy");
  if constexpr (std::same_as<P, GaussianPolicy>) {
    return P{Box{sizes.front()}, Box{sizes.back()}, network, {.learn_std = learns_std}};
  } else {
    return P{Box{sizes.front()}, Discrete{sizes.back()}, network};
  }
}

}  // namespace rpg::io::detail
