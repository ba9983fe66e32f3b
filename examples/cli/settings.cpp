#include "cli/settings.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <numeric>
#include <stdexcept>
#include <string>
#include <variant>
#include <vector>

#include "cli/fields.hpp"
#include "cli/presets.hpp"

namespace cli {
namespace {

using Texts = std::vector<std::string>;

// The texts have passed their checks.
void assign(std::string& value, const Texts& texts) { value = texts[0]; }
void assign(bool& value, const Texts& texts) { value = texts[0] == "true"; }
void assign(double& value, const Texts& texts) { value = std::strtod(texts[0].c_str(), nullptr); }
void assign(rpg::Index& value, const Texts& texts) { value = std::stoll(texts[0]); }

template <class T>
void assign(std::vector<T>& list, const Texts& texts) {
  list.clear();
  for (const std::string& text : texts) assign(list.emplace_back(), {text});
}

void apply_choices(const Choices& choices, Settings& settings) {
  const std::vector<Field> fields = all_fields(settings);
  const auto find = [&](const std::string& name) {
    return std::find_if(fields.begin(), fields.end(),
                        [&](const Field& f) { return f.name == name; });
  };
  for (Choice choice : choices) {
    const auto refusal = [&](const std::string& cause) {
      return std::invalid_argument(choice.origin + ": " + cause);
    };
    const auto field = find(choice.name);
    if (field == fields.end()) {
      std::replace(choice.name.begin(), choice.name.end(), '_', '-');
      throw refusal("there is no such setting; " +
                    (find(choice.name) != fields.end()
                         ? "write " + choice.name
                         : "the keys are the flags of rpg train, without the --"));
    }
    if (!field->is_list() && choice.values.size() != 1) throw refusal("it takes one value");
    // A file may give the faults as one text, as the flag does.
    if (field->name == "faults") choice.values = split(join(choice.values, ","), ',');
    for (std::string& text : choice.values) {
      const std::string problem = field->check.problem(text);
      if (!problem.empty()) throw refusal(problem);
    }
    std::visit([&](auto* value) { assign(*value, choice.values); }, field->value);
  }
}

rpg::Activation activation_named(const std::string& name) {
  const auto& names = rpg::detail::activation_names;
  return rpg::detail::activation_numbered(std::find(names.begin(), names.end(), name) -
                                          names.begin());
}

void complete_sac(Settings& s) {
  if (s.preset == "paper") throw std::invalid_argument("--algo sac has no --preset paper");
  if (s.filter == "fpg")
    throw std::invalid_argument(
        "--filter fpg judges policy gradients, so it is not for --algo sac");
  if (s.filter == "none") s.sac.critic.max_error = HUGE_VAL;
}

/// The settings that follow from others.
void complete(Settings& s, bool filter_eps_chosen) {
  if (!filter_eps_chosen && s.eps < 0.5) s.filter_eps = s.eps;
  if (!filter_eps_chosen && s.eps >= 0.5 && s.filter == "fpg") {
    throw std::invalid_argument("--filter-eps follows --eps, but must be in [0, 0.5); set it");
  }
  if (!s.reward_range.empty()) {
    if (s.reward_range.size() != 2 || s.reward_range[0] > s.reward_range[1])
      throw std::invalid_argument("--reward-range is two numbers, LOW,HIGH, with no decimal comma");
    s.guard.reward_range = {s.reward_range[0], s.reward_range[1]};
  }
  if (s.attack == "outage" && s.outage.empty())
    s.outage = {s.steps / 4 * 3, 12 * s.collector.batch_steps};
  if (!s.outage.empty() && (s.outage.size() != 2 || s.attack != "outage"))
    throw std::invalid_argument("--outage is two numbers, START,LENGTH, for --attack outage");
  if (!s.model.empty()) s.model = std::filesystem::absolute(s.model).string();

  s.network.activation = activation_named(s.activation);
  s.shared.critic.activation = activation_named(s.critic_activation);
  copy_shared_options(s);
  s.network.seed = s.trpo.seed = s.ppo.seed = s.sac.seed = s.collector.seed = s.seed;
  s.trpo.threads = s.ppo.threads = s.sac.threads = s.collector.threads = s.threads;
  if (s.algo == "sac") complete_sac(s);
}

/// An update keeps two floats for each step and hidden unit.
void check_memory(const Settings& s) {
  const auto units = std::accumulate(s.network.hidden.begin(), s.network.hidden.end(), 0.0);
  if (units * static_cast<double>(s.collector.batch_steps) > 1e10)
    throw std::invalid_argument("--batch-steps times the sum of --hidden may be at most 1e10");
}

}  // namespace

Settings resolve(const Choices& choices) {
  Settings settings;
  apply_choices(choices, settings);
  if (settings.env.empty()) throw std::invalid_argument("--env is required");
  // Only now is the preset known. A second pass puts the choices on top of it.
  apply_preset(settings);
  apply_choices(choices, settings);
  complete(settings, std::any_of(choices.begin(), choices.end(),
                                 [](const Choice& c) { return c.name == "filter-eps"; }));
  check_memory(settings);
  return settings;
}

}  // namespace cli
