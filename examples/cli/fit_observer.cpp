#include <cstdio>
#include <filesystem>
#include <rpg/algorithm/observed.hpp>
#include <rpg/io/checkpoint.hpp>
#include <rpg/sampling/collector.hpp>
#include <stdexcept>

#include "cli/commands.hpp"
#include "cli/trained.hpp"

namespace cli {

int run(const FitObserver& command) {
  const std::filesystem::path out = std::filesystem::absolute(command.out);
  if (exists(out))
    throw std::invalid_argument(command.out + " already exists; choose another --out");
  const Trained trained{command.checkpoint, command.choices};
  create_directories(out.parent_path());

  rpg::io::Checkpoint fitted = trained.play([&](const auto& env, const auto& controller) {
    rpg::Collector collector{env, trained.settings().collector};
    return rpg::io::Checkpoint{rpg::fit_controller(controller.policy(), collector, command.steps)};
  });
  fitted.notes() = shipped_notes(trained.settings());
  fitted.save(out);
  std::printf("The policy with its observer: %s\n", command.out.c_str());
  return 0;
}

}  // namespace cli
