// rpg._core: the library as the Python package in src/rpg calls it.

#include <nanobind/nanobind.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/function.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/unique_ptr.h>
#include <nanobind/stl/variant.h>

#include <system_error>

#include "python/binding/check.hpp"
#include "python/binding/learner.hpp"
#include "python/binding/offline.hpp"
#include "python/binding/regression.hpp"
#include "python/binding/reports.hpp"

namespace python {
namespace {

/// A disk's refusal becomes an OSError, of the subclass that goes with its number.
void translate_system_error(const std::exception_ptr& thrown, void* /*unused*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const std::system_error& error) {
    PyErr_SetObject(PyExc_OSError, nb::make_tuple(error.code().value(), error.what()).ptr());
  }
}

void bind_policy(nb::module_& module) {
  nb::class_<rpg::Box>(module, "Box")
      .def(nb::init<Eigen::VectorXd, Eigen::VectorXd>())
      .def_prop_ro("low", &rpg::Box::low)
      .def_prop_ro("high", &rpg::Box::high);
  nb::class_<rpg::Discrete>(module, "Discrete")
      .def(nb::init<rpg::Index>())
      .def_prop_ro("size", &rpg::Discrete::size);
  nb::class_<rpg::io::Checkpoint>(module, "Checkpoint")
      .def_static("load", &rpg::io::Checkpoint::load)
      .def_prop_ro("notes",
                   [](const rpg::io::Checkpoint& checkpoint) { return checkpoint.notes(); })
      .def("policy", &Policy::from)
      .def("controller", &Controller::from);
  nb::class_<Policy>(module, "Policy")
      .def("copy", [](const Policy& policy) { return policy; })
      .def_prop_ro("observation_size", &Policy::observation_size)
      .def_prop_ro("action_space", &Policy::action_space)
      .def("act", &Policy::act)
      .def("save", &Policy::save);
}

void bind_controller(nb::module_& module) {
  nb::class_<Controller>(module, "Controller")
      .def_static("of", &Controller::of)
      .def_static("fit", &Controller::fit)
      .def("policy", &Controller::policy)
      .def("reset", &Controller::reset)
      .def("act", &Controller::act)
      .def("applied", &Controller::applied)
      .def("health", &Controller::health)
      .def("estimate", &Controller::estimate)
      .def("save", &Controller::save)
      .def("evaluate", [](const Controller& controller, nb::handle adapter,
                          const std::vector<std::string>& faults, rpg::Index episodes,
                          rpg::Index max_episode_steps, bool sample, std::uint64_t seed) {
        return controller.evaluate(adapter, faults, {episodes, max_episode_steps, sample, seed});
      });
}

void bind_learner(nb::module_& module) {
  nb::class_<Learner>(module, "Learner")
      .def(
          "learn",
          [](Learner& learner, nb::handle adapter, rpg::Index steps, const nb::callable& callback) {
            learner.learn(adapter, steps, [&](const rpg::Progress& progress) {
              return nb::cast<bool>(callback(nb::cast(progress, nb::rv_policy::copy)));
            });
          })
      .def("save", &Learner::save)
      .def("restore", &Learner::restore)
      .def("describe_cuts",
           [](const Learner& learner) { return learner.cuts.describe(learner.progress.steps); })
      .def("describe_observer", [](const Learner& learner) { return learner.replaced.describe(); })
      .def("controller", [](const Learner& learner) { return learner.controller; })
      .def_rw("policy", &Learner::policy)
      .def_prop_ro("steps", [](const Learner& learner) { return learner.progress.steps; })
      .def_prop_ro(
          "findings", [](const Learner& learner) { return learner.findings.findings; },
          nb::rv_policy::copy);

  module.def("make_learner", [](const Options& options, rpg::Index observation_size,
                                const std::variant<rpg::Box, rpg::Discrete>& actions) {
    return make_learner(options, rpg::Box{observation_size}, actions);
  });
}

}  // namespace
}  // namespace python

NB_MODULE(_core, module) {
  nanobind::register_exception_translator(python::translate_system_error);
  python::bind_finding(module);
  python::bind_report(module);
  python::bind_progress(module);
  python::bind_health(module);
  python::bind_policy(module);
  python::bind_controller(module);
  python::bind_options(module);
  python::bind_learner(module);
  python::bind_regression(module);
  python::bind_check(module);
  python::bind_offline(module);
}
