#include <rpg/offline/log_rows.hpp>
#include <vector>

#include "support/catch.hpp"

namespace {

/// Row t has the observation t, the action 10 + t and the reward 100 + t.
rpg::LogRows counted_rows(Index rows) {
  const Eigen::ArrayXd t = Eigen::ArrayXd::LinSpaced(rows, 0, static_cast<double>(rows - 1));
  return {t, 10 + t, 100 + t};
}

using Lists = std::vector<std::vector<float>>;

Lists observations_of(const rpg::Batch& batch) {
  Lists lists;
  for (const rpg::Episode& episode : batch)
    lists.emplace_back(episode.observations.data(),
                       episode.observations.data() + episode.steps() + 1);
  return lists;
}

}  // namespace

TEST_CASE("A row's action and reward lead to the next row") {
  const rpg::Batch batch = rpg::episodes_of(counted_rows(3));
  REQUIRE(observations_of(batch) == Lists{{0, 1, 2}});
  CHECK(batch[0].actions(1) == 11);
  CHECK(batch[0].rewards[1] == 101);
  CHECK_FALSE(batch[0].terminated);
}

TEST_CASE("A lost row, a break and a termination each end an episode") {
  rpg::LogRows log = counted_rows(10);
  log.times = Eigen::VectorXd{{0, 1, 2.2, 4.1, 5, 6, 7, 8, 9, 10}};
  log.breaks = {5, 6};
  log.terminations = Eigen::VectorXd::Unit(10, 7);
  const rpg::Batch batch = rpg::episodes_of(log);
  REQUIRE(observations_of(batch) == Lists{{0, 1, 2}, {3, 4}, {6, 7, 7}, {8, 9}});
  CHECK(batch[2].terminated);
  CHECK(batch[2].rewards[1] == 107);
}

TEST_CASE("A log whose newest row comes first is read from the bottom") {
  rpg::LogRows log = counted_rows(6);
  log.times = Eigen::VectorXd{{9, 8, 7, 6, 5, 4}};
  log.breaks = {2};
  CHECK(observations_of(rpg::episodes_of(log)) == Lists{{5, 4, 3, 2}, {1, 0}});
}

TEST_CASE("Rows that make no episodes are refused") {
  CHECK_THROWS_WITH(rpg::episodes_of(counted_rows(1)), says("has no step"));
  rpg::LogRows log = counted_rows(4);
  log.terminations = Eigen::Vector4d{0, 2, 0, 0};
  CHECK_THROWS_WITH(rpg::episodes_of(log), says("that of row 2 is 2"));
  log.rewards.resize(3);
  CHECK_THROWS_WITH(rpg::episodes_of(log), says("rewards"));
}
