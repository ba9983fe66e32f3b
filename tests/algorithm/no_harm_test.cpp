// The defences on honest tasks, beside the learner that has none. bench/no_harm.py runs many more.

#include <cstdint>
#include <string>
#include <utility>

#include "honest/trial.hpp"
#include "support/catch.hpp"

namespace {

honest::Task shortened(honest::Task task) {
  // A hazard may cost two batches before it is believed, which a short run cannot make up for.
  if (task.name != "hazard") task.steps = 32'000;
  task.sac_steps = 3000;
  return task;
}

/// Checks that a defence keeps 0.9 of the undefended learner's gain on `plain`, and does not warn.
void check_no_harm(const honest::Task& task, const honest::Task& plain, const std::string& algo,
                   const std::string& defence = "guard") {
  CAPTURE(task.name, algo, defence);
  const honest::Trial undefended = honest::run_trial(shortened(plain), {algo, "none"});
  const honest::Trial defended = honest::run_trial(shortened(task), {algo, defence});
  REQUIRE(undefended.improvement() > 0);
  CHECK(defended.improvement() > 0.9 * undefended.improvement());
  CHECK(defended.warning.empty());
}

}  // namespace

TEST_CASE("The defences do no harm where honest data look like faults", "[slow]") {
  const honest::Task& task = honest::task_named(
      GENERATE("delayed", "hazard", "one-hot", "flag", "shifts", "room", "heading", "brake"));
  check_no_harm(task, task, "trpo");
}

TEST_CASE("SAC learns from a far reading that says something, even an infinite one", "[slow]") {
  check_no_harm(honest::task_named(GENERATE("lidar", "lidar-infinite")),
                honest::task_named("lidar"), "sac");
}

TEST_CASE("The defences do no harm on tasks that combine such traits", "[slow]") {
  const honest::Task task = honest::generated_task(GENERATE(1, 2, 3, 4));
  check_no_harm(task, task, "ppo");
}

TEST_CASE("Where the data cannot decide there is a warning, and trust_rewards settles it",
          "[slow]") {
  const honest::Task task = shortened(honest::task_named(GENERATE("purchase", "crash")));
  CHECK_THAT(honest::run_trial(task, {"ppo"}).warning, says("set trust_rewards"));

  const honest::Trial trusting = honest::run_trial(task, {"ppo", "trust"});
  CHECK(trusting.last_return == honest::run_trial(task, {"ppo", "none"}).last_return);
  CHECK(trusting.improvement() > 0);
  CHECK(trusting.warning.empty());
}
