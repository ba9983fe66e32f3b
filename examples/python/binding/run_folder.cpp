#include "python/binding/run_folder.hpp"

#include <nanobind/eigen/dense.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/string.h>

#include <filesystem>
#include <optional>
#include <string>

#include "python/binding/learner.hpp"
#include "record/run_folder.hpp"

namespace python {
namespace {

/// It is empty once it has been closed, and another run may then have the folder.
struct OpenFolder {
  std::optional<record::RunFolder> files;

  record::RunFolder& operator*() {
    if (!files) rpg::detail::refuse("the run's folder has been closed");
    return *files;
  }
};

}  // namespace

void bind_run_folder(nb::module_& module) {
  using rpg::io::Checkpoint;
  nb::class_<OpenFolder>(module, "RunFolder")
      .def(nb::init<>())
      .def("open",
           [](OpenFolder& folder, const Learner& learner, const std::filesystem::path& path,
              const std::string& settings, bool resumes, bool evaluates) {
             folder.files.emplace(
                 record::Run{path, settings, resumes, true, evaluates,
                             "carry on that run with rpg.load(out), or choose another out"},
                 learner.progress);
           })
      .def("close", [](OpenFolder& folder) { folder.files.reset(); })
      .def("write",
           [](OpenFolder& folder, const Learner& learner) { (*folder).write(learner.progress); })
      .def("add_evaluation",
           [](OpenFolder& folder, const Learner& learner, const Eigen::VectorXd& returns,
              const Checkpoint& controller) {
             (*folder).add_evaluation(learner.progress, returns, controller);
           })
      .def("is_save_due",
           [](OpenFolder& folder, double seconds) { return (*folder).is_save_due(seconds); })
      .def("save", [](OpenFolder& folder, const Checkpoint& checkpoint, const Checkpoint& policy) {
        (*folder).save(checkpoint, &policy);
      });
}

}  // namespace python
