#include <cstdio>
#include <filesystem>
#include <nlohmann/json.hpp>
#include <rpg/export/c_header.hpp>
#include <rpg/io/file.hpp>
#include <stdexcept>
#include <string>
#include <vector>

#include "cli/commands.hpp"
#include "cli/trained.hpp"
#include "setup/text.hpp"

namespace cli {
namespace {

/// Fits the actions to the Gymnasium space that the Python package has noted, if it has.
void add_action_space(const rpg::io::Checkpoint& checkpoint, rpg::ExportOptions& options) try {
  const auto note = checkpoint.notes().find("python.spaces");
  if (note == checkpoint.notes().end()) return;
  std::string text = note->second;
  const std::string infinity = "Infinity";  // Python writes this, but JSON has no such number.
  for (std::size_t at = 0; (at = text.find(infinity, at)) != std::string::npos;)
    text.replace(at, infinity.size(), "1e308");

  const nlohmann::json space = nlohmann::json::parse(text).at("action");
  if (space.at("kind") != "Box") {
    for (const nlohmann::json& first : space.at("start")) options.first_choices.push_back(first);
    return;
  }
  const auto bound = [&](const char* name) -> Eigen::VectorXd {
    const auto values = space.at(name).get<std::vector<double>>();
    return Eigen::VectorXd::Map(values.data(), std::ssize(values));
  };
  options.bounds.emplace(bound("low"), bound("high"));
  options.rounds = !space.at("dtype").get<std::string>().starts_with("float");
} catch (const nlohmann::json::exception& error) {
  throw std::invalid_argument(std::string{"the checkpoint's note of its spaces is damaged: "} +
                              error.what());
}

template <rpg::NeuralPolicy P>
std::string header_of(const rpg::io::Checkpoint& checkpoint, bool bare,
                      const rpg::ExportOptions& options) {
  const rpg::Controller<P> saved = checkpoint.controller<P>();
  if (saved.has_observer() && !bare) return rpg::to_c_header(saved, options);
  if (saved.policy().history() > 0)
    return rpg::to_c_header(rpg::Controller{saved.policy()}, options);
  return rpg::to_c_header(saved.policy(), options);
}

}  // namespace

int run(const Export& command) {
  const std::filesystem::path out = command.out;
  if (setup::lower_case(out.extension().string()) != ".h") {
    throw std::invalid_argument(
        "--out must end in .h; for ONNX, use rpg.load_policy(CHECKPOINT).export(FILE) in Python");
  }
  const auto checkpoint = rpg::io::Checkpoint::load(file_in(command.checkpoint));
  rpg::ExportOptions options{command.name.empty() ? setup::identifier_from(out.stem().string())
                                                  : command.name};
  add_action_space(checkpoint, options);

  const std::string text =
      checkpoint.holds<rpg::MultiCategoricalPolicy>()
          ? header_of<rpg::MultiCategoricalPolicy>(checkpoint, command.bare, options)
      : checkpoint.holds<rpg::SquashedGaussianPolicy>()
          ? header_of<rpg::SquashedGaussianPolicy>(checkpoint, command.bare, options)
          : header_of<rpg::GaussianPolicy>(checkpoint, command.bare, options);
  create_directories(std::filesystem::absolute(out).parent_path());
  rpg::io::detail::replace_file(out, text, {});
  std::printf("%s has %s_act and %s_self_test.\n", command.out.c_str(), options.name.c_str(),
              options.name.c_str());
  return 0;
}

}  // namespace cli
