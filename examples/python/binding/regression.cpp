#include "python/binding/regression.hpp"

#include <nanobind/eigen/dense.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include <cstdint>
#include <optional>
#include <rpg/regression/sever.hpp>
#include <string_view>

#include "python/binding/interpreter.hpp"

namespace python {
namespace {

std::optional<std::string_view> doubt_of(const rpg::Fit& fit) {
  switch (fit.doubt) {
    case rpg::Doubt::no_rows: return "no_rows";
    case rpg::Doubt::too_many_outliers: return "too_many_outliers";
    case rpg::Doubt::lost_weight: return "lost_weight";
    case rpg::Doubt::ill_conditioned: return "ill_conditioned";
    case rpg::Doubt::none: break;
  }
  return {};
}

rpg::Fit sever(const Eigen::MatrixXd& x, const Eigen::VectorXd& y, bool intercept, double ridge,
               std::optional<double> eps, std::optional<double> noise, std::uint64_t seed) {
  const Unlocked unlocked;
  const rpg::LeastSquares regressor{.intercept = intercept, .ridge = ridge};
  rpg::Rng rng{seed};
  if (eps) return rpg::Sever{regressor, rpg::TrimFraction{.eps = *eps}}.fit(x, y, rng);
  return rpg::Sever{regressor, rpg::VarianceThreshold{.noise = noise}}.fit(x, y, rng);
}

}  // namespace

void bind_regression(nanobind::module_& module) {
  namespace nb = nanobind;
  nb::class_<rpg::Fit>(module, "Fit")
      .def_ro("weights", &rpg::Fit::weights)
      .def_ro("intercept", &rpg::Fit::intercept)
      .def_ro("kept", &rpg::Fit::kept)
      .def_ro("noise", &rpg::Fit::noise)
      .def_ro("standard_errors", &rpg::Fit::standard_errors)
      .def_ro("intercept_error", &rpg::Fit::intercept_error)
      .def_ro("dropped_directions", &rpg::Fit::dropped_directions)
      .def_prop_ro("doubt", doubt_of);
  module.def("sever", sever, nb::arg("x"), nb::arg("y"), nb::arg("intercept"), nb::arg("ridge"),
             nb::arg("eps").none(), nb::arg("noise").none(), nb::arg("seed"));
}

}  // namespace python
