#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/algorithm/twin_critic_fit.hpp>
#include <string>

namespace rpg::detail {

RPG_INLINE Minibatch::Minibatch(Index size, const Mlp& actor, const Mlp& critic, double pessimism)
    : size{size}, parts((size - 1) / part_size + 1, {{actor, critic, pessimism}}) {}

RPG_INLINE void Minibatch::reseed(Rng seeds) {
  for (Part& part : parts) part.rng = Rng{seeds()};
}

RPG_INLINE double Minibatch::mean() const {
  double sum = 0;
  for (const Part& part : parts) sum += part.sum;
  return sum / static_cast<double>(size);
}

RPG_INLINE const Vector& Minibatch::sum_actor_gradients() {
  Vector& gradient = parts.front().actor_gradient;
  for (std::size_t p = 1; p < parts.size(); ++p) gradient += parts[p].actor_gradient;
  return gradient;
}

RPG_INLINE TwinCriticFit::TwinCriticFit(Index inputs, const TwinCriticOptions& options,
                                        std::uint64_t seed, bool normalised)
    : max_error_{options.max_error},
      target_rate_{static_cast<float>(options.target_rate)},
      network_{inputs, options.hidden, 1, options.activation, normalised},
      critics_{network_.initial_parameters(stream(seed, Stream::critic_weights, 0)),
               network_.initial_parameters(stream(seed, Stream::critic_weights, 1))},
      target_critics_{critics_},
      adams_{Adam{network_.size(), options.learning_rate},
             Adam{network_.size(), options.learning_rate}} {}

RPG_INLINE Vector TwinCriticFit::values(const Matrix& inputs) const {
  Mlp::Pass pass;
  Vector result(inputs.cols());
  for (const std::size_t twin : {0, 1}) {
    const Matrix& own = network_.forward(critics_[twin], inputs, pass);
    for (Index t = 0; t < own.cols(); ++t)
      result[t] = twin == 0 ? own(t) : std::min(result[t], own(t));
  }
  return result;
}

RPG_INLINE bool TwinCriticFit::step(const ReplaySampler& sampler, double believed_miss,
                                    Minibatch& minibatch, ThreadPool& pool,
                                    const std::function<Vector(Index)>& targets_of) {
  constexpr double least_error = 0.1;  // so that the first sparse reward still has some pull
  const double usual_error = std::max(least_error, std::sqrt(mean_squared_error_));
  const double believed_error = believed_miss / sampler.reward_units().scale;
  const auto limit =
      static_cast<float>(std::min<double>(max_error_ * usual_error + believed_error, HUGE_VALF));
  std::vector<Minibatch::Part>& parts = minibatch.parts;
  pool.run(std::ssize(parts), [&](Index p, Index /*worker*/) {
    Minibatch::Part& part = parts[p];
    sampler.draw(std::min(Minibatch::part_size, minibatch.size - p * Minibatch::part_size),
                 part.rng, part.steps);
    const Vector targets = targets_of(p);
    part.sum = 0;
    for (const std::size_t twin : {0, 1}) {
      part.sum += part.losses.critic_gradient(part.steps, targets, critics_[twin], limit,
                                              part.critic_gradients[twin]);
    }
  });
  const double squared_error = minibatch.mean() / 2;
  if (!std::isfinite(squared_error)) return false;
  mean_squared_error_ += 0.01 * (squared_error - mean_squared_error_);

  pool.run(2, [&](Index twin, Index /*worker*/) {
    Vector& gradient = parts.front().critic_gradients[twin];
    for (std::size_t p = 1; p < parts.size(); ++p) gradient += parts[p].critic_gradients[twin];
    adams_[twin].descend(critics_[twin], gradient);
    target_critics_[twin] += target_rate_ * (critics_[twin] - target_critics_[twin]);
  });
  return true;
}

RPG_INLINE void TwinCriticFit::absorb(const InputMap& map) {
  for (TwinCritics* twins : {&critics_, &target_critics_}) {
    for (Vector& critic : *twins) network_.absorb(map, critic);
  }
}

RPG_INLINE void TwinCriticFit::raise(float rise) {
  for (TwinCritics* twins : {&critics_, &target_critics_}) {
    for (Vector& critic : *twins) critic[critic.size() - 1] += rise;
  }
}

RPG_INLINE void TwinCriticFit::serialize(Archive& archive) {
  for (const std::size_t twin : {0, 1}) {
    Archive critic = archive.section("critics." + std::to_string(twin));
    Archive target = critic.section("target");
    network_.serialize(critic, critics_[twin]);
    network_.serialize(target, target_critics_[twin]);
    critic("adam", adams_[twin]);
  }
  archive("mean_squared_error", mean_squared_error_);
}

}  // namespace rpg::detail
