#include "python/binding/check.hpp"

#include <nanobind/eigen/dense.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <rpg/check/check.hpp>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include "python/binding/interpreter.hpp"

namespace python {
namespace {

using rpg::Index;
using FindingFields = std::tuple<Index, std::string_view, Index, Index, Index, double, bool>;

std::tuple<Eigen::MatrixXd, Eigen::ArrayXX<bool>, std::vector<FindingFields>> check(
    const Eigen::Ref<const Eigen::MatrixXd>& log, std::vector<Index> actions, Eigen::VectorXd times,
    std::vector<Index> breaks, Index threads) {
  const Unlocked unlocked;
  rpg::CheckedLog checked =
      rpg::check(log, {std::move(actions), std::move(times), std::move(breaks), threads});
  std::vector<FindingFields> findings;
  findings.reserve(checked.findings.size());
  for (const rpg::LogFinding& f : checked.findings)
    findings.emplace_back(f.column, to_string(f.fault), f.first, f.last, f.readings, f.error,
                          f.mended);
  return {std::move(checked.mended), std::move(checked.mask), std::move(findings)};
}

}  // namespace

void bind_check(nanobind::module_& module) {
  namespace nb = nanobind;
  module.def("check", check, nb::arg("log"), nb::arg("actions"), nb::arg("times"),
             nb::arg("breaks"), nb::arg("threads"));
}

}  // namespace python
