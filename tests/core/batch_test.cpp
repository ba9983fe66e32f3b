#include <rpg/core/batch.hpp>

#include "support/catch.hpp"

namespace {

rpg::Episode blank_episode(Index steps, Index observation_size = 3, Index action_size = 2) {
  return {rpg::Matrix::Zero(observation_size, steps + 1), rpg::Matrix::Zero(action_size, steps),
          Eigen::VectorXd::Zero(steps)};
}

}  // namespace

TEST_CASE("A Batch numbers its steps across episodes") {
  const rpg::Batch batch{{blank_episode(2), blank_episode(1), blank_episode(4)}};
  CHECK(batch.size() == 3);
  CHECK(batch.steps() == 7);
  CHECK(batch.first_step(2) == 3);
  Index step = 0;
  for (const Index episode : {0, 0, 1, 2, 2, 2, 2}) CHECK(batch.episode_of(step++) == episode);
  CHECK_THROWS_WITH(batch.episode_of(7), says("[0, 7)"));
}

TEST_CASE("A Batch refuses a wrong shape, naming the episode and the cause") {
  const auto with = [](const rpg::Episode& e) { return rpg::Batch{{blank_episode(2), e}}; };
  CHECK_THROWS_WITH(rpg::Batch{std::vector<rpg::Episode>{}}, says("at least one episode"));
  CHECK_THROWS_WITH(with(blank_episode(0)), says("episode 1 has no rewards"));
  CHECK_THROWS_WITH(with(blank_episode(2, 4)), says("episode 1 has 4 numbers in an observation"));
  CHECK_THROWS_WITH(with(blank_episode(2, 3, 1)), says("episode 1 has 1 numbers in an action"));

  rpg::Episode ragged = blank_episode(5);
  ragged.actions = rpg::Matrix::Zero(2, 4);
  CHECK_THROWS_WITH(with(ragged), says("episode 1 has 4 actions, but must have 5"));
  ragged.observations = rpg::Matrix::Zero(3, 5);
  CHECK_THROWS_WITH(with(ragged), says("episode 1 has 5 observations, but must have 6"));
}
