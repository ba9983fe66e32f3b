#pragma once

#include <algorithm>
#include <rpg/rpg.hpp>
#include <utility>
#include <vector>

// Batches of noise, to measure the update at any size.

namespace bench {

/// By default that of HalfCheetah.
struct Size {
  rpg::Index observation = 17;
  rpg::Index action = 6;
  std::vector<rpg::Index> hidden{64, 64};
  rpg::Index steps = 25'000;

  rpg::GaussianPolicy policy() const {
    return {rpg::Box{observation}, rpg::Box{action}, {.hidden = hidden}, {.log_std = 0}};
  }
};

inline Size ten_times_the_batch() { return {.steps = 250'000}; }
inline Size ten_times_the_parameters() { return {.hidden = {227, 227}}; }

inline rpg::Matrix noise(rpg::Index rows, rpg::Index columns, rpg::Rng& rng) {
  rpg::Matrix result(rows, columns);
  std::generate_n(result.data(), result.size(), [&] { return rng.normal(); });
  return result;
}

/// Episodes of 250 steps, of which one in a hundred has wild rewards.
inline rpg::Batch noise_batch(const Size& size) {
  constexpr rpg::Index length = 250;
  rpg::Rng rng{1};
  std::vector<rpg::Episode> episodes(size.steps / length);
  for (rpg::Index e = 0; e < std::ssize(episodes); ++e) {
    episodes[e] = {noise(size.observation, length + 1, rng), noise(size.action, length, rng),
                   (e % 100 == 0 ? -64 : 1) * noise(length, 1, rng).cast<double>()};
  }
  return rpg::Batch{std::move(episodes)};
}

}  // namespace bench
