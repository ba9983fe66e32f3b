#include "cli/config.hpp"

#include <toml++/toml.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdlib>
#include <fstream>
#include <sstream>
#include <stdexcept>
#include <system_error>

#include "cli/fields.hpp"
#include "cli/values.hpp"
#include "setup/text.hpp"

namespace cli {
namespace {

std::string line_of(const std::string& text, std::size_t number) {
  std::istringstream lines{text};
  std::string line;
  while (number-- > 0) std::getline(lines, line);
  return line.substr(0, std::min<std::size_t>(line.find('\r'), 100));
}

/// TOML reads 4.000 as 4. This finds such a spelling on its line, so that the check can see it.
std::string as_typed(double real, std::string line) {
  line = line.substr(0, line.find('#'));
  std::replace_if(
      line.begin(), line.end(),
      [](char c) { return c == '=' || c == '[' || c == ']' || c == '\t'; }, ',');
  for (const std::string& word : setup::split(line, ',')) {
    if (setup::has_thousands(word, '.') && std::strtod(word.c_str(), nullptr) == real)
      return setup::trimmed(word);
  }
  return spell(real);
}

/// A value of a file as it would be written after a flag.
std::string as_text(const toml::node& node, const std::string& file, const std::string& origin) {
  if (const auto* text = node.as_string()) return text->get();
  if (const auto* flag = node.as_boolean()) return flag->get() ? "true" : "false";
  if (const auto* whole = node.as_integer()) return std::to_string(whole->get());
  if (const auto* real = node.as_floating_point())
    return as_typed(real->get(), line_of(file, node.source().begin.line));
  throw std::invalid_argument(
      origin +
      ": this must be a number, a text, true or false, or a list of them; there are no [sections]");
}

std::string lines(const std::vector<Field>& fields) {
  std::string text;
  for (const Field& field : fields) {
    const std::string value = spell(field);
    if (field.name != "out" && value != R"("")")
      text += flag_for(field.name) + " = " + value + "\n";
  }
  return text;
}

/// A file's keys have no order, so neither of two names for one setting could be the later.
void require_each_once(const Choices& choices, const std::vector<Field>& fields) {
  for (const Choice& choice : choices) {
    const Field* field = find_flag(fields, choice.name);
    if (field == nullptr || choice.name == flag_for(field->name)) continue;
    for (const Choice& other : choices) {
      if (other.name == flag_for(field->name))
        throw std::invalid_argument(choice.origin + ": this is another name for " + other.name +
                                    ", which is set too");
    }
  }
}

/// Whether a file has the hyperparameters that every version has recorded of a run.
bool is_record(const Choices& choices, const std::vector<Field>& fields) {
  constexpr std::array always_recorded{"batch-steps",
                                       "max-episode-steps",
                                       "hidden",
                                       "log-std",
                                       "learn-std",
                                       "discount",
                                       "gae-lambda",
                                       "max-kl",
                                       "cg-steps",
                                       "cg-damping",
                                       "backtrack-factor",
                                       "max-backtracks",
                                       "anneal-steps",
                                       "clip",
                                       "epochs",
                                       "minibatch",
                                       "learning-rate",
                                       "critic-hidden",
                                       "critic-epochs",
                                       "critic-minibatch",
                                       "critic-learning-rate",
                                       "critic-l2",
                                       "critic-lambda",
                                       "critic-scale-decay"};
  std::vector<const Field*> found;
  for (const Choice& choice : choices) found.push_back(find_flag(fields, choice.name));
  return std::all_of(always_recorded.begin(), always_recorded.end(), [&](const char* flag) {
    return std::count(found.begin(), found.end(), find_flag(fields, flag)) > 0;
  });
}

/// A record that lacks a hyperparameter is of a run that had these values, whatever the preset has.
/// One that no preset sets needs no line here.
void complete_record(Choices& choices, const std::string& source) {
  Choices all{{"activation", {"tanh"}, source},
              {"critic-activation", {"tanh"}, source},
              {"target-kl", {"0"}, source},
              {"entropy-bonus", {"0"}, source},
              {"recompute-advantages", {"false"}, source},
              {"warmup-steps", {"1000"}, source},
              {"temperature", {"0.2"}, source},
              {"target-entropy", {"-1"}, source},
              {"critic-target-rate", {"0.005"}, source},
              {"normalise-critics", {"false"}, source},
              {"pessimism", {"1"}, source},
              {"recency", {"0"}, source},
              {"lookahead", {"1"}, source}};
  all.insert(all.end(), choices.begin(), choices.end());  // The file's own go on top.
  for (Choice& choice : all) choice.recorded = true;
  choices = std::move(all);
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
        cause.ends_with("saw ','") || cause.find("leading zero") != std::string::npos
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
        choice.values.push_back(as_text(element, text, choice.origin));
    } else {
      choice.values = {as_text(node, text, choice.origin)};
    }
    choices.push_back(std::move(choice));
  }
  Settings any;
  const std::vector<Field> fields = all_fields(any);
  require_each_once(choices, fields);
  if (is_record(choices, fields)) complete_record(choices, source);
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
    for (const Field& field : fields_of(now)) {
      const std::string flag = flag_for(field.name);
      const std::string was = spell(*find_flag(old_fields, flag));
      if (was != spell(field))
        found.push_back(setup::join({flag, " was ", was, ", and is now ", spell(field)}, ""));
    }
  }
  return found;
}

}  // namespace cli
