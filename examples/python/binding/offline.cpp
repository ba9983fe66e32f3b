#include "python/binding/offline.hpp"

#include <nanobind/eigen/dense.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/unique_ptr.h>
#include <nanobind/stl/vector.h>

#include <memory>
#include <optional>
#include <rpg/offline/learn.hpp>
#include <rpg/offline/log_rows.hpp>
#include <string>
#include <tuple>
#include <vector>

#include "python/binding/learner.hpp"

namespace python {
namespace {

using rpg::OfflineResult;

/// It calls `on_progress` after each hundredth of the work, which also lets Ctrl-C through.
OfflineResult learn_offline(const rpg::LogRows& rows, const std::optional<rpg::Box>& bounds,
                            Options options, const nb::callable& on_progress) {
  options.offline.actions = bounds;
  const Unlocked unlocked;
  return setup::learn_offline(rpg::episodes_of(rows), options,
                              [&, told = -1.0](double done) mutable {
                                if (done - told < 0.01) return true;
                                const Locked locked;
                                call(on_progress, nb::cast(told = done));
                                return true;
                              });
}

std::vector<std::tuple<double, double, double, double, bool>> uses_of(const OfflineResult& learnt) {
  std::vector<std::tuple<double, double, double, double, bool>> uses;
  uses.reserve(learnt.report.actions.size());
  for (const rpg::ActionUse& use : learnt.report.actions)
    uses.emplace_back(use.deviation, use.variation, use.straying, use.far_straying,
                      use.varies_enough());
  return uses;
}

std::unique_ptr<Learner> sac_from(const OfflineResult& learnt, const Options& options) {
  std::unique_ptr<Learner> learner =
      std::make_unique<LearnerWith<rpg::SquashedGaussianPolicy>>(learnt.policy, options);
  learner->start_from(learnt.log);
  return learner;
}

}  // namespace

void bind_offline(nb::module_& module) {
  using Eigen::MatrixXd;
  using Eigen::VectorXd;
  nb::class_<rpg::LogRows>(module, "LogRows")
      .def(nb::init<MatrixXd, MatrixXd, VectorXd, VectorXd, std::vector<rpg::Index>, VectorXd>());
  nb::class_<OfflineResult>(module, "OfflineResult")
      .def("policy", [](const OfflineResult& learnt) { return Policy{learnt.policy}; })
      .def("controller",
           [](const OfflineResult& learnt) {
             const Unlocked unlocked;
             return Controller{learnt.controller()};
           })
      .def("describe",
           [](const OfflineResult& learnt, const std::vector<std::string>& names) {
             return learnt.report.describe(names);
           })
      .def("uses", uses_of)
      .def("sac", sac_from);
  module.def("learn_offline", learn_offline, nb::arg("rows"), nb::arg("bounds").none(),
             nb::arg("options"), nb::arg("on_progress"));
}

}  // namespace python
