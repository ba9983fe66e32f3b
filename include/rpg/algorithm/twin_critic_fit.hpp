#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <rpg/algorithm/sac_losses.hpp>
#include <rpg/algorithm/sac_options.hpp>
#include <rpg/core/archive.hpp>
#include <rpg/core/rng.hpp>
#include <rpg/core/thread_pool.hpp>
#include <rpg/math/adam.hpp>
#include <rpg/policy/mlp.hpp>
#include <rpg/replay/sampler.hpp>
#include <vector>

namespace rpg::detail {

/// The work of one gradient step, in parts that are the same on any number of threads. It is a
/// view: the networks must outlive it.
struct Minibatch {
  static constexpr Index part_size = 128;

  struct Part {
    SacLosses losses;
    Rng rng{0};
    Transitions steps{};
    TwinCritics critic_gradients{};
    Vector actor_gradient{};
    double sum = 0;  ///< What the latest of its losses returned.
  };

  Minibatch(Index size, const Mlp& actor, const Mlp& critic, double pessimism = 1);

  void reseed(Rng seeds);
  /// The parts' sums, for each transition.
  double mean() const;
  /// Adds the other parts' gradients to that of the first.
  const Vector& sum_actor_gradients();

  Index size;
  std::vector<Part> parts;
};

/// Two critics that learn by temporal differences, and the target critics that trail them.
class TwinCriticFit {
 public:
  TwinCriticFit(Index inputs, const TwinCriticOptions& options, std::uint64_t seed,
                bool normalised = false);

  const Mlp& network() const { return network_; }
  const TwinCritics& parameters() const { return critics_; }
  const TwinCritics& targets() const { return target_critics_; }

  /// The mean square of the recent errors, after clamping.
  double mean_squared_error() const { return mean_squared_error_; }

  /// min(Q₁, Q₂) for each column.
  Vector values(const Matrix& inputs) const;

  /// Draws a minibatch, and takes one step toward targets_of(p) for each part p. Returns false, and
  /// changes nothing, if an error is not finite. `believed_miss`, in the units of the rewards,
  /// widens the limit on the errors.
  bool step(const ReplaySampler& sampler, double believed_miss, Minibatch& minibatch,
            ThreadPool& pool, const std::function<Vector(Index)>& targets_of);

  /// Folds a map of the observations into the first layers.
  void absorb(const InputMap& map);
  /// Adds a constant to every value.
  void raise(float rise);

  void serialize(Archive& archive);

 private:
  double max_error_;
  float target_rate_;
  Mlp network_;
  TwinCritics critics_;
  TwinCritics target_critics_;
  std::array<Adam, 2> adams_;
  double mean_squared_error_ = 1;
};

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/algorithm/twin_critic_fit.ipp>
#endif
