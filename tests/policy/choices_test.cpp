// Several choices at once, and masks, against exact sums over all the actions.

#include <array>
#include <cmath>
#include <rpg/io/checkpoint.hpp>
#include <rpg/rpg.hpp>
#include <stdexcept>
#include <vector>

#include "support/catch.hpp"
#include "support/fixtures.hpp"

namespace {

/// Each part pays its choice's number. One choice of the second part is forbidden, and the
/// observation does not show which.
struct Shop {
  int forbidden = 0;

  static rpg::Box observation_space() { return rpg::Box{1}; }
  static rpg::MultiDiscrete action_space() { return {2, 3}; }

  Eigen::VectorXd reset(rpg::Rng& rng) {
    forbidden = static_cast<int>(rng.below(3));
    return Eigen::VectorXd::Constant(1, rng.normal());
  }

  rpg::Step<> step(const Eigen::VectorXi& choices, rpg::Rng& rng) {
    if (choices[1] == forbidden) throw std::logic_error("a forbidden choice");
    return {reset(rng), static_cast<double>(choices.sum())};
  }

  std::array<bool, 5> action_masks() const {
    return {true, true, forbidden != 0, forbidden != 1, forbidden != 2};
  }
};

/// The probability of each of the six actions, with that of (a, b) at 3a + b.
Eigen::ArrayXd probabilities(const rpg::MultiCategoricalPolicy& policy, const rpg::Episode& episode,
                             Index t) {
  rpg::detail::Inference::Buffers buffers;
  const rpg::Matrix& logits =
      policy.inference().outputs(episode.observations.col(t), rpg::Vector{}, rpg::Mask{}, buffers);
  Eigen::ArrayXd odds(6);
  for (Index i = 0; i < 6; ++i)
    odds[i] = episode.masks(2 + i % 3, t) ? std::exp(double{logits(i / 3)} + logits(2 + i % 3)) : 0;
  return odds / odds.sum();
}

Index action_at(const rpg::Episode& episode, Index t) {
  return static_cast<Index>(3 * episode.actions(0, t) + episode.actions(1, t));
}

rpg::MultiCategoricalPolicy random_policy() {
  rpg::Rng rng{1};
  return fixtures::scrambled(rpg::MultiCategoricalPolicy{Shop{}, {.hidden = {4}}}, rng);
}

rpg::Batch batch_of(const rpg::MultiCategoricalPolicy& policy, Index steps) {
  return rpg::Collector{Shop{}, {.batch_steps = steps, .max_episode_steps = steps}}
      .collect(policy)
      .batch;
}

}  // namespace

TEST_CASE("Masked choices are drawn with their exact probabilities") {
  const auto policy = random_policy();
  const rpg::Batch batch = batch_of(policy, 4000);
  Eigen::ArrayXd surplus = Eigen::ArrayXd::Zero(6);
  for (Index t = 0; t < batch.steps(); ++t) {
    surplus -= probabilities(policy, batch[0], t);
    surplus[action_at(batch[0], t)] += 1;
  }
  CHECK(surplus.abs().maxCoeff() < 4 * std::sqrt(4000 * 0.25));
}

TEST_CASE("The scores and the trust region are those of the masked distribution") {
  const auto before = random_policy();
  const rpg::Batch batch = batch_of(before, 300);
  rpg::Trpo agent{before, rpg::NoFilter{}, {.discount = 0, .normalise_observations = false}};

  rpg::Rng rng{2};
  const rpg::Vector direction = fixtures::random_vector(before.parameters().size(), rng);
  const rpg::Vector slopes = agent.examine(
      batch, [&](const rpg::Evidence& evidence) { return evidence.scores.times(direction); });
  const auto log_probability = [&](float length, Index t) {
    auto moved = before;
    moved.set_parameters(before.parameters() + length * direction);
    return std::log(probabilities(moved, batch[0], t)[action_at(batch[0], t)]);
  };
  for (Index t = 0; t < 20; ++t)
    CHECK(std::abs((log_probability(1e-3F, t) - log_probability(-1e-3F, t)) / 2e-3 - slopes[t]) <
          2e-3);

  const rpg::Report report = agent.update(batch);
  double kl = 0;
  for (Index t = 0; t < batch.steps(); ++t) {
    const Eigen::ArrayXd p = probabilities(before, batch[0], t);
    kl += (p > 0).select(p * (p / probabilities(agent.policy(), batch[0], t)).log(), 0).sum() / 300;
  }
  CHECK(kl > 1e-3);
  CHECK(std::abs(report.kl - kl) < 1e-5);
}

TEST_CASE("A policy that has learnt with masks is shipped with its need for them") {
  rpg::Trpo agent{rpg::MultiCategoricalPolicy{Shop{}, {.hidden = {4}}},
                  rpg::NoFilter{},
                  {.discount = 0, .max_kl = 0.1}};
  rpg::Collector collector{Shop{}, {.batch_steps = 300, .max_episode_steps = 30}};
  rpg::train(agent, collector, {.steps = 3000});
  auto policy = rpg::io::Checkpoint{agent}.policy<rpg::MultiCategoricalPolicy>();
  const Eigen::VectorXd seen = Eigen::VectorXd::Zero(1);
  rpg::Mask mask = rpg::Mask::Constant(5, true);
  CHECK(policy.act(seen, mask) == Eigen::Vector2i{1, 2});
  mask[4] = false;
  CHECK(policy.act(seen, mask) == Eigen::Vector2i{1, 1});
  CHECK(rpg::evaluate(Shop{}, policy, {.max_episode_steps = 100}).mean() > 255);  // 100 (1 + 5 / 3)
  CHECK_THROWS_AS(policy.act(seen), std::invalid_argument);
  CHECK_THROWS_AS(policy.act(seen, rpg::Mask::Constant(5, false)), std::invalid_argument);
  CHECK_THROWS_AS(rpg::io::Checkpoint{agent}.policy<rpg::CategoricalPolicy>(),
                  std::invalid_argument);

  std::vector<rpg::Episode> episodes{batch_of(policy, 10)[0]};
  episodes[0].masks.col(3) = false;
  CHECK_THROWS_AS(agent.update(rpg::Batch{episodes}), std::invalid_argument);
}

TEST_CASE("Choices are observed as one flag each") {
  const Eigen::VectorXd flags = rpg::MultiBinary{3}.one_hot(Eigen::Vector3i{1, 0, 7});
  CHECK(flags.head(4) == Eigen::Vector4d{0, 1, 1, 0});
  CHECK(flags.tail(2).array().isNaN().all());
}
