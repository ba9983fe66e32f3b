#include <cmath>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <string>

#include "mujoco/recording.hpp"
#include "mujoco/robot.hpp"
#include "support/catch.hpp"
#include "support/fixtures.hpp"

namespace {

robots::Recording parse_text(const std::string& text) {
  std::istringstream in{text};
  return robots::read_recording(in);
}

}  // namespace

TEST_CASE("All twelve tasks replay Gymnasium's recordings") {
  const std::string name =
      GENERATE("Swimmer", "Hopper", "Walker2d", "HalfCheetah", "Ant", "Humanoid");
  const std::string id = name + GENERATE("-v4", "-v5");
  // From MuJoCo 3.5 on, the margins of two geoms add up, which changes how three robots move.
  const bool is_new =
      mj_version() >= 350 && (name == "Hopper" || name == "Ant" || name == "Humanoid");
  const std::string folder = is_new ? "/examples/recordings/mujoco-3.6/" : "/examples/recordings/";
  // Humanoid differs by 2e-4 between MuJoCo 3.6 and 3.12.
  const double tolerance = is_new && name == "Humanoid" ? 1e-3 : 1e-6;
  std::ifstream file{RPG_TESTS + folder + id + ".txt"};
  const robots::Recording recorded = robots::read_recording(file);
  robots::Robot robot{id};
  const robots::Recording replayed = robots::replay(robot, recorded);

  REQUIRE(replayed.size() == recorded.size());
  for (std::size_t i = 0; i < recorded.size(); ++i) {
    CAPTURE(id, recorded[i].number);
    const Eigen::ArrayXd expected = recorded[i].numbers;
    REQUIRE(replayed[i].word == recorded[i].word);
    REQUIRE(replayed[i].numbers.size() == expected.size());
    REQUIRE(
        ((replayed[i].numbers.array() - expected).abs() <= tolerance * (1 + expected.abs())).all());
  }
}

TEST_CASE("A robot starts with its task's noise") {
  const auto deviation = [](const char* id, Index entry, double mean) {
    robots::Robot robot{id};
    rpg::Rng rng{1};
    double sum = 0;
    for (int i = 0; i < 500; ++i) sum += std::pow(robot.reset(rng)[entry] - mean, 2);
    return std::sqrt(sum / 500);
  };
  CHECK(deviation("Hopper-v4", 0, 1.25) == Approx(0.005 / std::sqrt(3)).epsilon(0.1));
  CHECK(deviation("Hopper-v4", 10, 0) == Approx(0.005 / std::sqrt(3)).epsilon(0.1));
  CHECK(deviation("HalfCheetah-v4", 16, 0) == Approx(0.1).epsilon(0.1));
}

TEST_CASE("Robots give the same bits on any number of threads, and stop at 1,000 steps") {
  const std::string id = GENERATE("HalfCheetah-v4", "Humanoid-v5");
  const robots::Robot robot{id};
  const auto collect = [&](Index threads) {
    rpg::Collector collector{robot, {.batch_steps = 1100, .threads = threads}};
    return collector.collect(rpg::GaussianPolicy{robot}).batch;
  };
  const rpg::Batch batch = collect(1);
  CHECK(fixtures::same_bits(collect(3), batch));
  CHECK((batch[0].steps() == 1000) == (id == "HalfCheetah-v4"));
  CHECK(batch[0].terminated == (id == "Humanoid-v5"));
}

TEST_CASE("A NaN action or an unstable simulation fails the episode, and leaves no log file") {
  robots::Robot robot{"HalfCheetah-v4"};
  rpg::Rng rng{1};
  const bool unstable = GENERATE(false, true);
  robot.reset_to(Eigen::VectorXd::Zero(9), Eigen::VectorXd::Constant(9, unstable ? 1e9 : 0));
  const auto step = robot.step(Eigen::VectorXd::Constant(6, unstable ? 0 : std::nan("")), rng);
  CHECK(step.failed);
  CHECK(step.terminated);
  CHECK(step.reward == 0);
  CHECK(step.observation.allFinite());
  CHECK_FALSE(std::filesystem::exists("MUJOCO_LOG.TXT"));

  robot.reset(rng);
  CHECK_FALSE(robot.step(Eigen::VectorXd::Zero(6), rng).failed);
}

TEST_CASE("A missing, broken or wrong model is refused with its path and the cause") {
  const auto load = [](const std::string& path) { return robots::Robot{"HalfCheetah-v4", path}; };
  CHECK_THROWS_WITH(load("nowhere.xml"), says("nowhere.xml: No such file"));
  CHECK_THROWS_WITH(load(RPG_MODEL_DIR), says("models: it is not a file"));
  CHECK_THROWS_WITH(load(RPG_TESTS "/examples/recordings/README.md"), says("README.md: XML"));
  CHECK_THROWS_WITH(load(RPG_MODEL_DIR "/hopper.xml"),
                    says("hopper.xml does not fit HalfCheetah-v4: it has 6 positions"));
  CHECK_THROWS_WITH(load(RPG_MODEL_DIR "/walker2d.xml"), says("it is the walker2d model"));
  CHECK_THROWS_WITH(robots::Robot{"Cheetah"}, says("HalfCheetah-v4, HalfCheetah-v5"));
}

TEST_CASE("A recording is read as people save it") {
  const std::string end = GENERATE("\n", "\r\n", "\r");
  const auto lines =
      parse_text("\xEF\xBB\xBFqpos 1\t-2.5e1 " + end + end + "# note" + end + "qvel +3");
  REQUIRE(lines.size() == 2);
  CHECK(lines[0].word == "qpos");
  CHECK(lines[0].numbers == Eigen::Vector2d{1, -25});
  CHECK(lines[1].number == 4);
  CHECK(lines[1].numbers[0] == 3);
}

TEST_CASE("A bad recording is refused with the line and the cause") {
  robots::Robot robot{"Swimmer-v4"};
  const auto replay = [&](const std::string& text) {
    return robots::replay(robot, parse_text(text));
  };
  const std::string start = "qpos 0 0 0 0 0\nqvel 0 0 0 0 0\n";
  CHECK_THROWS_WITH(replay(""), says("no episode"));
  CHECK_THROWS_WITH(replay("action 0 0"), says("line 1: expected qpos"));
  CHECK_THROWS_WITH(replay(start + "action 0,5 1"), says("line 3: '0,5' is not a number"));
  CHECK_THROWS_WITH(replay(start + "action 1e999 1"), says("'1e999' is not a number"));
  CHECK_THROWS_WITH(replay(start + "action 1"), says("line 3: action has 1 numbers"));
  CHECK_THROWS_WITH(replay(start + "acton 1 1"), says("line 3: expected action or qpos"));
  CHECK_THROWS_WITH(replay(start + "qpos 0 0 0 0 0"), says("line 3: qpos has no qvel"));
  CHECK_THROWS_WITH(replay(std::string{"\xFF\xFEq\0", 4}), says("UTF-16"));
}
