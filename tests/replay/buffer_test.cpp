#include <algorithm>
#include <cmath>
#include <map>
#include <rpg/replay/buffer.hpp>
#include <rpg/replay/sampler.hpp>
#include <set>
#include <string>
#include <vector>

#include "support/catch.hpp"

namespace {

using rpg::detail::ReplayBuffer;

/// Adds an episode whose first reading counts up from `first`. A step's action and reward repeat
/// it.
void add_counting(ReplayBuffer& buffer, Index steps, double first, float weight = 1,
                  bool terminated = false) {
  rpg::Episode episode{rpg::Matrix::Zero(buffer.origin().size(), steps + 1), rpg::Matrix(1, steps),
                       Eigen::VectorXd(steps), terminated};
  for (Index t = 0; t <= steps; ++t) {
    const double number = first + static_cast<double>(t);
    episode.observations(0, t) = static_cast<float>(number);
    if (t < steps) episode.actions(t) = static_cast<float>(episode.rewards[t] = number);
  }
  buffer.add(episode, episode.actions, rpg::Vector::Constant(steps, weight));
}

std::vector<float> first_readings(const ReplayBuffer& buffer) {
  std::vector<float> readings;
  for (Index row = buffer.first(); row < buffer.end(); ++row)
    readings.push_back(*buffer.observation(row));
  return readings;
}

rpg::detail::LocationScale reward_units_of(const ReplayBuffer& buffer) {
  return rpg::detail::ReplaySampler{buffer, 1, rpg::Normaliser{1, 5}, rpg::Rng{1}}.reward_units();
}

}  // namespace

TEST_CASE("A replay buffer holds what a plain list would, and its copies never change") {
  constexpr Index capacity = 30;
  ReplayBuffer buffer{35'000, 1, capacity};  // so wide that a block has seven rows
  std::vector<float> all;                    // every row so far
  Index first = 0;
  rpg::Rng rng{1};
  for (int round = 0; round < 60; ++round) {
    const ReplayBuffer copy = buffer;
    const std::vector<float> before = first_readings(buffer);
    if (rng.uniform() < 0.3) {
      all.resize(std::max<Index>(0, std::ssize(all) - rng.below(40)));
      buffer.truncate(std::ssize(all));
      first = std::min(first, buffer.end());
    }
    const Index steps = 1 + rng.below(round % 10 == 0 ? 50 : 8);
    add_counting(buffer, steps, 100 * round);
    for (Index t = 0; t <= steps; ++t) all.push_back(static_cast<float>(Index{100} * round + t));
    first = std::max(first, std::ssize(all) - capacity);
    REQUIRE(first_readings(buffer) == std::vector<float>(all.begin() + first, all.end()));
    REQUIRE(first_readings(copy) == before);
  }

  rpg::detail::Tensors tensors;
  rpg::Archive saving{tensors};
  buffer.serialize(saving);
  const std::vector<float> saved = first_readings(buffer);
  buffer.truncate(buffer.end() - 3);
  add_counting(buffer, 5, -7);
  std::set<std::string> read;
  rpg::Archive restoring{tensors, read};
  buffer.serialize(restoring);
  CHECK(first_readings(buffer) == saved);
  CHECK(tensors.size() <= 3 + 6);  // It keeps no block that its rows have left.
  CHECK_THROWS_WITH(ReplayBuffer(35'000, 1, 2).serialize(restoring), says("rows is"));
}

TEST_CASE("Steps are drawn by their weights, each with its own next observation") {
  ReplayBuffer buffer{1, 1, 100};
  add_counting(buffer, 2, 10, 0.5F, true);
  add_counting(buffer, 3, 20, 0);
  add_counting(buffer, 4, 30, 0.125F);
  const rpg::detail::ReplaySampler sampler{buffer, 1, rpg::Normaliser{1, 100}, rpg::Rng{1}};
  rpg::Rng rng{2};
  rpg::detail::Transitions steps;
  sampler.draw(3000, rng, steps);

  const auto [location, scale] = sampler.reward_units();
  double from_first = 0;
  for (Index i = 0; i < 3000; ++i) {
    const float reading = steps.inputs(0, i);
    REQUIRE((reading == 10 || reading == 11 || (reading >= 30 && reading <= 33)));
    REQUIRE(steps.inputs(1, i) == reading);
    REQUIRE(steps.next_inputs(0, i) == reading + 1);
    REQUIRE(location + scale * steps.rewards[i] == near(reading, 1e-5));
    REQUIRE(steps.continues[i] == (reading == 11 ? 0 : 1));
    from_first += reading < 20 ? 1.0 / 3000 : 0;
  }
  CHECK(from_first == near(2.0 / 3, 0.03));
}

TEST_CASE("A transition sums the rewards that it looks ahead to, within one episode") {
  const bool terminates = GENERATE(false, true);
  const Index lookahead = GENERATE(0, 2, 4);
  ReplayBuffer buffer{1, 1, 100};
  const std::map<Index, Index> ends{{1, 13}, {2, 26}, {3, 32}};  // by the tens of the readings
  for (const auto& [tens, end] : ends)
    add_counting(buffer, end % 10, static_cast<double>(10 * tens), 1, terminates);
  const rpg::detail::ReplaySampler sampler{
      buffer, 1, rpg::Normaliser{1, 100}, rpg::Rng{1}, {.lookahead = lookahead, .discount = 0.5}};
  rpg::Rng rng{2};
  rpg::detail::Transitions steps;
  sampler.draw(200, rng, steps);

  const auto [location, scale] = sampler.reward_units();
  const Index most = lookahead > 0 ? lookahead : terminates ? 3 : 1;
  for (Index i = 0; i < 200; ++i) {
    const auto first = static_cast<Index>(steps.inputs(0, i));
    const Index end = ends.at(first / 10);
    const Index count = std::min(most, end - first);
    double sum = 0;
    for (Index t = 0; t < count; ++t)
      sum += std::pow(0.5, t) * (static_cast<double>(first + t) - location) / scale;
    REQUIRE(steps.next_inputs(0, i) == static_cast<float>(first + count));
    REQUIRE(steps.rewards[i] == near(sum, 1e-5));
    REQUIRE(steps.continues[i] ==
            (terminates && first + count == end ? 0 : std::pow(0.5, count - 1)));
  }
}

TEST_CASE("Looking ahead reads a doubted step no more often than its weight allows") {
  ReplayBuffer buffer{1, 1, 100};
  rpg::Episode episode{rpg::Matrix(1, 4), rpg::Matrix::Zero(1, 3), Eigen::Vector3d{1, 1, 1}};
  episode.observations << 0, 1, 2, 3;
  buffer.add(episode, episode.actions, Eigen::Vector3f{1, 0.1F, 1});
  const rpg::detail::ReplaySampler sampler{
      buffer, 1, rpg::Normaliser{1, 100}, rpg::Rng{1}, {.lookahead = 3}};
  rpg::Rng rng{2};
  rpg::detail::Transitions steps;
  sampler.draw(10'000, rng, steps);
  const auto from_first = steps.inputs.row(0).array() == 0;
  const Index passing = (from_first && steps.next_inputs.row(0).array() > 1).count();
  CHECK(static_cast<double>(passing) / static_cast<double>(from_first.count()) == near(0.1, 0.015));
}

TEST_CASE("With recency c, the newest share x of the steps gives x^(1 / (1 + c)) of the draws") {
  const double recency = GENERATE(0.0, 1.0, 3.0);
  ReplayBuffer buffer{1, 1, 10'000};
  add_counting(buffer, 15'000, 0);  // The first third has left the buffer.
  rpg::Rng rng{1};
  double newest_tenth = 0;
  double newest_half = 0;
  for (Index i = 0; i < 20'000; ++i) {
    const Index row = buffer.draw(1, rng, recency);
    REQUIRE((row >= buffer.first() && row < 15'000));
    newest_tenth += row >= 14'000 ? 1 : 0;
    newest_half += row >= 10'000 ? 1 : 0;
  }
  // The newest row of all ends the episode, and a draw of it is repeated.
  const auto expected = [&](double share) {
    const double repeated = std::pow(1e-4, 1 / (1 + recency));
    return (std::pow(share, 1 / (1 + recency)) - repeated) / (1 - repeated);
  };
  CHECK(newest_tenth / 20'000 == near(expected(0.1), 0.01));
  CHECK(newest_half / 20'000 == near(expected(0.5), 0.01));
}

TEST_CASE("The mean reward is taken away only where a constant cannot matter") {
  const bool terminates = GENERATE(false, true);
  const bool same_length = GENERATE(false, true);
  ReplayBuffer buffer{1, 1, 100};
  for (int e = 0; e < 4; ++e)
    add_counting(buffer, same_length ? 3 : 1 + 2 * (e % 2), 1e9, 1, terminates);
  const double mean = 1e9 + (same_length ? 1 : 0.75);
  const auto [location, scale] = reward_units_of(buffer);
  if (terminates && !same_length) {
    CHECK(location == 0);
    CHECK(scale == Approx(mean));
  } else {
    CHECK(location == near(mean, 1e-6));
    CHECK(scale == Approx(std::sqrt(same_length ? 2.0 / 3 : 11.0 / 16)));
  }
}

TEST_CASE("A wild reward does not set the scale of the rewards, unless it is the only signal") {
  const bool sparse = GENERATE(false, true);
  ReplayBuffer buffer{1, 1, 10'000};
  for (int e = 0; e < 999; ++e) add_counting(buffer, 1, sparse ? 0 : e % 2);
  add_counting(buffer, 1, 1e9);
  CHECK(reward_units_of(buffer).scale == Approx(sparse ? 1e9 * std::sqrt(0.999e-3) : 0.5));
}
