// Trains one learner on one honest task, and prints how it went as JSON. bench/no_harm.py runs it.

#include <cctype>
#include <cstdio>
#include <exception>
#include <nlohmann/json.hpp>
#include <string>

#include "honest/trial.hpp"

int main(int count, char** arguments) try {
  if (count != 5) {
    std::puts("usage: honest TASK|NUMBER trpo|ppo|sac guard|trust|observer|none SEED");
    return 2;
  }
  const std::string name = arguments[1];
  const honest::Task task = std::isdigit(static_cast<unsigned char>(name[0])) != 0
                                ? honest::generated_task(std::stoull(name))
                                : honest::task_named(name);
  const honest::Trial trial =
      honest::run_trial(task, {arguments[2], arguments[3], std::stoull(arguments[4])});
  const nlohmann::ordered_json result{{"name", task.name},
                                      {"first_return", trial.first_return},
                                      {"last_return", trial.last_return},
                                      {"cut", trial.cut},
                                      {"mended", trial.mended},
                                      {"refused", trial.refused},
                                      {"warned", trial.warning.empty() ? 0 : 1}};
  std::puts(result.dump().c_str());
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
