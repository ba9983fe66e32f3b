#include "python/binding/options.hpp"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include <concepts>
#include <optional>
#include <variant>

#include "setup/attacks.hpp"
#include "setup/faults.hpp"
#include "setup/text.hpp"

namespace python {
namespace {

namespace nb = nanobind;
using rpg::detail::refuse;
using setup::Automatic;
using setup::Field;
using Range = std::optional<rpg::RewardRange>;

template <class T>
nb::object to_python(const T* value) {
  return nb::cast(*value);
}

nb::object to_python(const rpg::Activation* value) { return nb::cast(setup::name_of(*value)); }

nb::object to_python(Automatic value) {
  return *value.number == value.unset ? nb::none() : nb::cast(*value.number);
}

nb::object to_python(const Range* range) {
  return nb::cast(*range ? std::vector{(*range)->low, (*range)->high} : std::vector<double>{});
}

nb::object value_of(const Field& field) {
  return std::visit([](auto value) { return to_python(value); }, field.value);
}

template <class T>
T converted(const Field& field, nb::handle given) {
  // An int may stand for a float. No other conversion is made, since "3" would pass for 3.
  constexpr bool is_real = std::same_as<T, double> || std::same_as<T, std::optional<double>> ||
                           std::same_as<T, std::vector<double>>;
  if (T value{}; nb::try_cast(given, value, is_real)) return value;
  const std::string message = "rpg: " + field.name + " cannot be " + nb::repr(given).c_str() +
                              "; it takes a value like " + nb::repr(value_of(field)).c_str();
  throw nb::type_error(message.c_str());
}

template <class T>
void read(const Field& field, nb::handle given, T* value) {
  *value = converted<T>(field, given);
}

void read(const Field& field, nb::handle given, std::string* name) {
  *name = converted<std::string>(field, given);
  const std::string problem = field.check.problem(*name);
  if (!problem.empty()) refuse(field.name, ": ", problem);
}

void read(const Field& field, nb::handle given, rpg::Activation* activation) {
  std::string name;
  read(field, given, &name);
  *activation = setup::activation_named(name);
}

void read(const Field& field, nb::handle given, Automatic value) {
  *value.number = converted<std::optional<double>>(field, given).value_or(value.unset);
}

void read(const Field& field, nb::handle given, Range* range) {
  const auto ends = converted<std::vector<double>>(field, given);
  if (!ends.empty() && ends.size() != 2)
    refuse(field.name, " is two numbers, the least and the most");
  *range = ends.empty() ? Range{} : Range{{ends[0], ends[1]}};
}

template <class T>
bool holds(const Field& field) {
  return std::holds_alternative<T>(field.value);
}

/// The type that a type checker is told.
std::string annotation(const Field& field) {
  if (holds<bool*>(field)) return "bool";
  if (holds<rpg::Index*>(field)) return "int";
  if (holds<double*>(field)) return "float";
  if (holds<Automatic>(field)) return "float | None";
  if (holds<Range*>(field)) return "Sequence[float]";
  if (holds<std::vector<rpg::Index>*>(field)) return "Sequence[int]";
  if (holds<std::vector<std::string>*>(field)) return "str | Sequence[str]";
  return "Literal['" + setup::join(setup::split(field.check.description, '|'), "', '") + "']";
}

/// What Python knows of one option.
struct Keyword {
  std::string name;
  std::string alias;
  nb::object value;
  std::string annotation;
  std::string range;  ///< It is empty unless the option is a number, or a list of them.
  std::string help;
  std::string unused;
};

std::vector<Keyword> keywords_of(Options& options) {
  std::vector<Keyword> keywords;
  for (const Field& field : options.fields()) {
    const std::string& valid = field.check.description;
    const bool is_interval = valid.starts_with('[') || valid.starts_with('(');
    keywords.push_back({field.name, field.alias(), value_of(field), annotation(field),
                        is_interval ? valid : "", field.help, field.unused});
  }
  return keywords;
}

}  // namespace

Options::Options(const std::string& algorithm, bool discrete_actions, const nb::dict& given) {
  algo = algorithm;
  discrete = discrete_actions;
  seed = 0;
  if (algo == "sac") collector.batch_steps = 200;  // Small batches keep its policy fresh.

  std::vector<std::string> names;
  for (const Field& field : fields()) {
    if (!given.contains(field.name.c_str())) continue;
    std::visit([&](auto value) { read(field, given[field.name.c_str()], value); }, field.value);
    names.push_back(field.name);
  }
  rpg::detail::require_in("seed", seed, rpg::detail::non_negative);
  setup::complete(*this, names);
  collector.threads = 0;  // An environment in Python plays on the calling thread.
}

std::vector<Field> Options::fields() {
  if (algo == "offline") return setup::offline_fields(*this);
  std::vector<Field> all = setup::learner_fields(*this, algo, discrete);
  for (const Field& field : setup::defence_fields(*this)) {
    if (algo != "sac" || field.name != "filter_eps") all.push_back(field);
  }
  all.push_back(setup::threads_field(*this));
  return all;
}

void bind_options(nb::module_& module) {
  nb::class_<Keyword>(module, "Keyword")
      .def_ro("name", &Keyword::name)
      .def_ro("alias", &Keyword::alias)
      .def_ro("value", &Keyword::value)
      .def_ro("annotation", &Keyword::annotation)
      .def_ro("range", &Keyword::range)
      .def_ro("help", &Keyword::help)
      .def_ro("unused", &Keyword::unused);
  nb::class_<Options>(module, "Options")
      .def(nb::init<const std::string&, bool, const nb::dict&>())
      .def("keywords", keywords_of);
  module.def("attack_help", setup::attack_help);
  module.def("fault_help", setup::fault_help);
}

}  // namespace python
