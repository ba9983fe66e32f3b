#include "cli/settings.hpp"

#include <algorithm>
#include <filesystem>
#include <numeric>
#include <stdexcept>

#include "cli/environments.hpp"
#include "cli/fields.hpp"
#include "cli/values.hpp"
#include "setup/presets.hpp"
#include "setup/text.hpp"

namespace cli {
namespace {

using Names = std::vector<std::string>;

const Field& field_of(const Choice& choice, const std::vector<Field>& fields) {
  if (const Field* field = find_flag(fields, choice.name)) return *field;
  const std::string meant = flag_for(choice.name);
  throw std::invalid_argument("there is no such setting; " +
                              (find_flag(fields, meant) != nullptr
                                   ? "write " + meant
                                   : "the keys are the flags of rpg train, without the --"));
}

/// Returns the names of the settings that were chosen.
Names apply_choices(const Choices& choices, Settings& settings) {
  const std::vector<Field> fields = all_fields(settings);
  Names given;
  for (const Choice& choice : choices) {
    try {
      const Field& field = field_of(choice, fields);
      assign(field, choice.values);
      given.push_back(field.name);
    } catch (const std::invalid_argument& error) {
      throw std::invalid_argument(choice.origin + ": " + error.what());
    }
  }
  return given;
}

/// Refuses the settings that are valid alone, but not together.
void check_together(const Settings& s) {
  if (s.filter_eps >= 0.5)
    throw std::invalid_argument("--filter-eps follows --eps, but must be in [0, 0.5); set it");
  if (!s.outage.empty() && (s.outage.size() != 2 || s.attack != "outage"))
    throw std::invalid_argument("--outage is two numbers, START,LENGTH, for --attack outage");
  if (s.algo == "sac" && s.preset == "paper")
    throw std::invalid_argument("--algo sac has no --preset paper");
  if (s.algo != "trpo" && s.preset == "fpg")
    throw std::invalid_argument("--preset fpg is for --algo trpo");
  if (s.algo == "sac" && s.filter == "fpg")
    throw std::invalid_argument(
        "--filter fpg judges policy gradients, so it is not for --algo sac");

  // An update keeps two floats for each step and hidden unit.
  const auto units = std::accumulate(s.network.hidden.begin(), s.network.hidden.end(), 0.0);
  if (units * static_cast<double>(s.collector.batch_steps) > 1e10)
    throw std::invalid_argument("--batch-steps times the sum of --hidden may be at most 1e10");
}

/// 64,128 is two layers. But a first layer of under ten units before one of hundreds is so odd that
/// the comma may have been meant to set off thousands.
bool may_be_one_width(const Choice& choice) {
  return choice.name.ends_with("hidden") && choice.origin.starts_with("--") &&
         choice.values.size() == 2 && choice.values[0].size() == 1 &&
         setup::has_thousands(setup::join(choice.values, ","), ',');
}

}  // namespace

Settings resolve(const Choices& choices) {
  // A first pass finds the task, the algorithm and the preset. The second goes on top of that.
  Settings first;
  apply_choices(choices, first);
  if (first.env.empty()) throw std::invalid_argument("--env is required");

  Settings s;
  s.algo = first.algo;
  s.discrete = task_named(first.env).discrete;
  setup::apply_preset(first.preset, first.env, s);
  setup::complete(s, apply_choices(choices, s));
  if (s.attack == "outage" && s.outage.empty())
    s.outage = {s.steps / 4 * 3, 12 * s.collector.batch_steps};
  if (!s.model.empty()) s.model = std::filesystem::absolute(s.model).string();
  check_together(s);
  return s;
}

Names warnings_about(const Choices& choices) {
  Settings settings = resolve(choices);
  const std::vector<Field> fields = all_fields(settings);
  const auto is_unused = [&](const Choice& choice) {
    return !field_of(choice, fields).unused.empty();
  };
  Names warnings;
  for (auto choice = choices.begin(); choice != choices.end(); ++choice) {
    const Field& field = field_of(*choice, fields);
    const auto is_same = [&](const Choice& other) { return &field_of(other, fields) == &field; };
    if (std::any_of(choice + 1, choices.end(), is_same)) continue;
    if (may_be_one_width(*choice)) {
      warnings.push_back(choice->origin + " is read as two layers, " + spell(field) +
                         ". For one layer, write " + setup::join(choice->values, "") + ".");
    }
    if (field.unused.empty()) continue;
    // A recorded value is news only if someone has changed it. It is not if it follows from the
    // other settings, or from those alone that have an effect.
    const auto follows_without = [&](const auto& is_left_out) {
      Choices others = choices;
      std::erase_if(others, is_left_out);
      Settings usual = resolve(others);
      return spell(field_of(*choice, all_fields(usual))) == spell(field);
    };
    if (choice->recorded && (follows_without(is_same) || follows_without(is_unused))) continue;
    warnings.push_back(choice->origin + " has no effect, since " + field.unused + ".");
  }
  return warnings;
}

}  // namespace cli
