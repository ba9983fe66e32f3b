#include "cli/config.hpp"

#include <toml++/toml.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <sstream>
#include <stdexcept>
#include <system_error>

#include "cli/fields.hpp"
#include "cli/spelling.hpp"

namespace cli {
namespace {

std::string line_of(const std::string& text, std::size_t number) {
  std::istringstream lines{text};
  std::string line;
  while (number-- > 0) std::getline(lines, line);
  return line.substr(0, std::min<std::size_t>(line.find('\r'), 100));
}

/// A value as it would be written after a flag.
std::string as_text(const toml::node& node, const std::string& origin) {
  if (const auto* text = node.as_string()) return text->get();
  if (const auto* flag = node.as_boolean()) return spell(flag->get());
  if (const auto* whole = node.as_integer()) return std::to_string(whole->get());
  if (const auto* real = node.as_floating_point()) return spell(real->get());
  throw std::invalid_argument(
      origin +
      ": this must be a number, a text, true or false, or a list of them; there are no [sections]");
}

std::string lines(const std::vector<Field>& fields) {
  std::string text;
  for (const Field& field : fields) {
    const std::string value = spell(field);
    if (field.name != "out" && value != R"("")") text += field.name + " = " + value + "\n";
  }
  return text;
}

/// A file that has every hyperparameter of release 1.0 is the record of a run. The later ones that
/// it lacks get the values that such a run had, and not those of today's preset.
void add_later_hyperparameters(Choices& choices, const std::string& source) {
  const Choices later{{"activation", {"tanh"}, source},
                      {"critic-activation", {"tanh"}, source},
                      {"target-kl", {"0"}, source},
                      {"entropy-bonus", {"0"}, source},
                      {"recompute-advantages", {"false"}, source},
                      {"buffer-steps", {"1000000"}, source},
                      {"warmup-steps", {"1000"}, source},
                      {"updates-per-step", {"1"}, source},
                      {"policy-delay", {"2"}, source},
                      {"target-entropy", {"-1"}, source},
                      {"target-rate", {"0.005"}, source}};
  const auto has = [](const Choices& list, const std::string& name) {
    return std::any_of(list.begin(), list.end(), [&](const Choice& c) { return c.name == name; });
  };
  Settings any;
  for (const Field& field : hyperparameter_fields(any)) {
    if (!has(choices, field.name) && !has(later, field.name)) return;
  }
  choices.insert(choices.begin(), later.begin(), later.end());  // The file's own go on top.
}

}  // namespace

Choices parse_config(const std::string& text, const std::string& source) {
  if (text.find('\0') != std::string::npos)
    throw std::invalid_argument(source +
                                ": this is not UTF-8 text; if it is UTF-16, save it as UTF-8");
  const auto place = [&](const toml::source_region& region) {
    return source + ", line " + std::to_string(region.begin.line) + ": ";
  };

  toml::table table;
  try {
    table = toml::parse(text);
  } catch (const toml::parse_error& error) {
    const std::string cause{error.description()};
    const std::string hint =
        cause.ends_with("saw ','")
            ? "; write a number like 1234.5, with no comma, and a list like [64, 64]"
            : "";
    throw std::invalid_argument(place(error.source()) + line_of(text, error.source().begin.line) +
                                "\n" + cause + hint);
  }

  Choices choices;
  for (const auto& [key, node] : table) {
    Choice choice{std::string{key.str()}, {}, place(key.source()) + std::string{key.str()}};
    if (const toml::array* list = node.as_array()) {
      for (const toml::node& element : *list)
        choice.values.push_back(as_text(element, choice.origin));
    } else {
      choice.values = {as_text(node, choice.origin)};
    }
    choices.push_back(std::move(choice));
  }
  add_later_hyperparameters(choices, source);
  return choices;
}

Choices read_config(const std::filesystem::path& file) {
  constexpr std::streamsize most = 1 << 16;
  std::ifstream stream{file, std::ios::binary};
  std::string text(most + 1, '\0');
  stream.read(text.data(), most + 1);
  if (stream.gcount() > most)
    throw std::invalid_argument(file.string() + ": settings may take at most 64 KiB");
  if (!stream.eof())
    throw std::invalid_argument(file.string() + ": " + std::generic_category().message(errno));
  text.resize(stream.gcount());
  return parse_config(text, file.string());
}

std::string to_config(Settings settings) {
  return lines(task_fields(settings)) + "\n" + lines(process_fields(settings)) + "\n" +
         lines(hyperparameter_fields(settings));
}

std::string to_binding_config(Settings settings) {
  return lines(task_fields(settings)) + lines(hyperparameter_fields(settings));
}

std::vector<std::string> differences(Settings before, Settings now) {
  before.model = now.model;  // The file may move. A run checks what is in it.
  std::vector<std::string> found;
  for (const auto fields_of : {task_fields, hyperparameter_fields}) {
    const std::vector<Field> old_fields = fields_of(before);
    const std::vector<Field> new_fields = fields_of(now);
    for (std::size_t i = 0; i < old_fields.size(); ++i) {
      if (spell(old_fields[i]) == spell(new_fields[i])) continue;
      found.push_back(old_fields[i].name + " was " + spell(old_fields[i]) + ", and is now " +
                      spell(new_fields[i]));
    }
  }
  return found;
}

}  // namespace cli
