// rpg._core: the library as the Python package in src/rpg calls it.

#include <nanobind/nanobind.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/function.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/unique_ptr.h>
#include <nanobind/stl/variant.h>

#include <rpg/io/file.hpp>
#include <system_error>

#include "python/binding/check.hpp"
#include "python/binding/learner.hpp"
#include "python/binding/offline.hpp"
#include "python/binding/regression.hpp"
#include "python/binding/reports.hpp"
#include "python/binding/run_folder.hpp"
#include "setup/text.hpp"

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
  nb::class_<rpg::MultiDiscrete>(module, "MultiDiscrete")
      .def(nb::init<std::vector<rpg::Index>>())
      .def_prop_ro("counts", &rpg::MultiDiscrete::counts);
  nb::class_<rpg::ExportOptions>(module, "ExportOptions")
      .def(nb::init<std::string, std::vector<int>, std::optional<rpg::Box>, bool>(),
           nb::arg("name"), nb::arg("first_choices"), nb::arg("bounds").none(), nb::arg("rounds"));
  nb::class_<Policy>(module, "Policy")
      .def("copy", [](const Policy& policy) { return policy; })
      .def_prop_ro("observation_size", &Policy::observation_size)
      .def_prop_ro("history", &Policy::history)
      .def_prop_ro("action_space", &Policy::action_space)
      .def_prop_ro("needs_mask", [](const Policy& policy) { return policy.inference().needs_mask; })
      .def("act", &Policy::act)
      .def("act_batch", &Policy::act_batch)
      .def("checkpoint", &Policy::checkpoint)
      .def("to_c_header", &Policy::to_c_header)
      .def("describe", &Policy::describe);
}

void bind_files(nb::module_& module) {
  using rpg::io::Checkpoint;
  nb::class_<Checkpoint>(module, "Checkpoint")
      .def_static("load", &Checkpoint::load)
      .def_static("from_bytes",
                  [](const nb::bytes& bytes) {
                    return Checkpoint::decoded({bytes.c_str(), bytes.size()});
                  })
      .def("to_bytes",
           [](const Checkpoint& checkpoint) {
             const rpg::io::detail::Encoded file = checkpoint.encoded();
             std::string bytes = file.head;
             for (const std::string_view piece : file.data) bytes += piece;
             return nb::bytes{bytes.data(), bytes.size()};
           })
      .def("save", &Checkpoint::save)
      .def_prop_rw(
          "notes", [](const Checkpoint& checkpoint) { return checkpoint.notes(); },
          [](Checkpoint& checkpoint, const std::map<std::string, std::string>& notes) {
            checkpoint.notes() = notes;
          })
      .def("policy", &Policy::from)
      .def("controller", &Controller::from);
  module.def("replace_file", [](const std::filesystem::path& path, const nb::bytes& bytes) {
    rpg::io::detail::replace_file(path, {bytes.c_str(), bytes.size()}, {});
  });
  module.def("identifier_from", setup::identifier_from);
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
      .def("copy", [](const Controller& controller) { return controller; })
      .def_prop_ro("has_observer", &Controller::has_observer)
      .def_prop_ro("needs_mask", &Controller::needs_mask)
      .def("checkpoint", &Controller::checkpoint)
      .def("to_c_header", &Controller::to_c_header)
      .def("evaluate", [](const Controller& controller, nb::handle adapter,
                          const std::vector<std::string>& faults, rpg::Index episodes,
                          rpg::Index max_episode_steps, bool sample, std::uint64_t seed) {
        rpg::Index cut = 0;
        Eigen::VectorXd returns = controller.evaluate(
            adapter, faults, {episodes, max_episode_steps, sample, seed, [&] { ++cut; }});
        return std::pair{std::move(returns), cut};
      });
}

void bind_learner(nb::module_& module) {
  nb::class_<Learner>(module, "Learner")
      .def(
          "learn",
          [](Learner& learner, nb::handle adapter, rpg::Index steps, const nb::callable& callback) {
            learner.learn(adapter, steps, [&](const rpg::Progress& progress) {
              return nb::cast<bool>(call(callback, unpacked(progress)));
            });
          })
      .def("checkpoint", &Learner::checkpoint)
      .def("restart", &Learner::restart)
      .def_prop_ro("is_paused", &Learner::is_paused)
      .def("restore", &Learner::restore)
      .def("describe_cuts",
           [](const Learner& learner) { return learner.cuts.describe(learner.progress.steps); })
      .def("describe_observer", [](const Learner& learner) { return learner.replaced.describe(); })
      .def("controller", [](const Learner& learner) { return learner.controller; })
      .def_rw("policy", &Learner::policy)
      .def_prop_ro("steps", [](const Learner& learner) { return learner.progress.steps; })
      .def_prop_ro("findings",
                   [](const Learner& learner) { return unpacked(learner.findings.findings); });
  module.def("describe_finding", describe_finding, nb::arg("channel").none(), nb::arg("anomaly"),
             nb::arg("steps"), nb::arg("all_steps"));

  module.def("make_learner",
             [](const Options& options, rpg::Index observation_size, const Actions& actions) {
               return make_learner(options, rpg::Box{observation_size}, actions);
             });
}

}  // namespace
}  // namespace python

NB_MODULE(_core, module) {
  nanobind::register_exception_translator(python::translate_system_error);
  nanobind::set_leak_warnings(false);  // A daemon thread may still hold an agent at the exit.
  python::bind_health(module);
  python::bind_policy(module);
  python::bind_controller(module);
  python::bind_files(module);
  python::bind_options(module);
  python::bind_learner(module);
  python::bind_run_folder(module);
  python::bind_regression(module);
  python::bind_check(module);
  python::bind_offline(module);
}
