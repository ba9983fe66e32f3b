#pragma once

#include <algorithm>
#include <cstring>
#include <rpg/rpg.hpp>
#include <vector>

namespace fixtures {

using rpg::Index;

template <class M = rpg::Matrix>
M random_matrix(Index rows, Index columns, rpg::Rng& rng) {
  M result(rows, columns);
  std::generate_n(result.data(), result.size(), [&] { return rng.normal(); });
  return result;
}

rpg::Vector random_vector(Index size, rpg::Rng& rng);

template <class M>
bool same_bits(const M& a, const M& b) {
  return a.rows() == b.rows() && a.cols() == b.cols() &&
         std::memcmp(a.data(), b.data(), sizeof(typename M::Scalar) * a.size()) == 0;
}

bool same_bits(const rpg::Batch& a, const rpg::Batch& b);

double relative_error(const rpg::Vector& found, const Eigen::VectorXd& exact);

/// The policy with weights large enough for every layer to matter.
template <class P>
P scrambled(P policy, rpg::Rng& rng) {
  policy.set_parameters(0.4F * random_vector(policy.parameters().size(), rng));
  return policy;
}

/// Episodes with normal observations and the policy's own actions. A step's reward is the first
/// number of its action, times that of its observation, plus noise.
template <class P>
std::vector<rpg::Episode> random_episodes(P policy, Index count, Index steps, rpg::Rng& rng) {
  std::vector<rpg::Episode> episodes(count);
  for (rpg::Episode& episode : episodes) {
    episode.observations = random_matrix(policy.observation_size(), steps + 1, rng);
    episode.rewards.resize(steps);
    episode.terminated = true;
    for (Index t = 0; t < steps; ++t) {
      const rpg::Vector& action = policy.sample(episode.observations.col(t), rng);
      episode.actions.conservativeResize(action.size(), steps);
      episode.actions.col(t) = action;
      episode.rewards[t] = action[0] * episode.observations(0, t) + 0.3 * rng.normal();
    }
  }
  return episodes;
}

/// A batch as a learner lays it out, with the rewards themselves as advantages.
template <class P>
struct Prepared {
  Prepared(const P& policy, const rpg::Batch& batch, Index threads = 1)
      : pool{threads},
        samples{lay_out(policy, batch, pool)},
        scores{policy, samples.inputs, samples.actions, pool, buffers} {}

  static rpg::detail::Samples lay_out(const P& policy, const rpg::Batch& batch,
                                      rpg::detail::ThreadPool& pool) {
    rpg::detail::Samples samples;
    samples.assign(batch, policy, {batch.observation_size(), {}, 0}, {0, 0, 0}, pool);
    return samples;
  }

  rpg::detail::ThreadPool pool;
  rpg::detail::ScoreBuffers buffers;
  rpg::detail::Samples samples;
  rpg::Scores scores;
};

/// A random walk that the action pushes, and that ends at a random time.
struct Walk {
  Eigen::Vector2d state{0, 0};  // position and time
  double fall_chance = 0.1;

  static rpg::Box observation_space() { return rpg::Box{2}; }
  static rpg::Box action_space() { return rpg::Box{1, -1, 1}; }

  Eigen::Vector2d reset(rpg::Rng& rng);
  rpg::Step<Eigen::Vector2d> step(const Eigen::VectorXd& action, rpg::Rng& rng);
};

}  // namespace fixtures
