#pragma once

// What training reports, as the dictionaries from which rpg/_reports.py makes its classes, and a
// view of a controller's health.

#include <nanobind/eigen/dense.h>
#include <nanobind/nanobind.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include <optional>
#include <rpg/algorithm/progress.hpp>
#include <rpg/observer/health.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace python {

namespace nb = nanobind;

inline nb::list unpacked(const std::vector<rpg::Finding>& findings) {
  nb::list all;
  for (const rpg::Finding& f : findings) {
    const auto channel =
        f.channel == rpg::Finding::reward ? std::nullopt : std::optional{f.channel};
    all.append(nb::make_tuple(channel, to_string(f.anomaly), f.steps, f.mended()));
  }
  return all;
}

inline nb::list unpacked(const std::vector<rpg::Cut>& cuts) {
  nb::list all;
  for (const rpg::Cut& cut : cuts) all.append(nb::make_tuple(cut.episode, cut.kept, cut.reasons));
  return all;
}

inline nb::dict unpacked(const rpg::Report& report) {
  nb::dict all;
  all["outcome"] = to_string(report.outcome);
  all["kl"] = report.kl;
  all["weights"] = nb::cast(report.weights, nb::rv_policy::copy);
  all["cuts"] = unpacked(report.cuts);
  all["earlier_cuts"] = unpacked(report.earlier_cuts);
  all["replaced_readings"] = report.replaced_readings;
  all["warning"] = report.warning;
  all["findings"] = unpacked(report.repairs.findings);
  return all;
}

inline nb::dict unpacked(const rpg::Progress& p) {
  nb::dict all;
  all["iteration"] = p.iteration;
  all["steps"] = p.steps;
  all["episodes"] = p.episodes;
  all["true_return"] = p.true_return;
  all["episode_length"] = p.episode_length;
  all["policy_loss"] = p.report.policy_loss;
  all["value_loss"] = p.report.value_loss;
  all["entropy"] = p.report.entropy;
  all["corrupted_steps"] = p.corrupted_steps;
  all["corrupted_cut"] = p.corrupted_cut;
  all["clean_cut"] = p.clean_cut;
  all["corrupted_mended"] = p.corrupted_mended;
  all["clean_mended"] = p.clean_mended;
  all["collect_seconds"] = p.collect_seconds;
  all["update_seconds"] = p.update_seconds;
  all["warning"] = p.warning;
  all["report"] = unpacked(p.report);
  return all;
}

inline std::string describe_finding(std::optional<rpg::Index> channel, std::string_view anomaly,
                                    rpg::Index steps, rpg::Index all_steps) {
  for (int kind = 0; kind <= static_cast<int>(rpg::Anomaly::luck_or_attack); ++kind) {
    const rpg::Finding finding{channel.value_or(rpg::Finding::reward),
                               static_cast<rpg::Anomaly>(kind), steps};
    if (to_string(finding.anomaly) == anomaly) return rpg::describe(finding, all_steps);
  }
  rpg::detail::refuse("there is no anomaly called ", anomaly);
}

inline void bind_health(nb::module_& module) {
  using rpg::SensorHealth;
  nb::class_<SensorHealth>(module, "SensorHealth", "What an observer makes of one sensor.")
      .def_prop_ro("believed", &SensorHealth::believed, "Whether its reading passes unchanged.")
      .def_prop_ro(
          "state", [](const SensorHealth& sensor) { return to_string(sensor.state); },
          "One of sound, missing, stuck, zeroed, outlier, offset and noisy.")
      .def_ro("since", &SensorHealth::since,
              "The step since which it has been believed, or has not been. The first is 0.")
      .def_ro("error", &SensorHealth::error, "Its reading less the estimate.")
      .def_ro("uncertainty", &SensorHealth::uncertainty, "The estimate's standard deviation.")
      .def("__repr__", [](const SensorHealth& sensor) {
        return nb::str("SensorHealth(state={!r}, since={})")
            .format(to_string(sensor.state), sensor.since);
      });
  nb::class_<rpg::Health>(module, "Health", "What an observer makes of all sensors.")
      .def_ro("sensors", &rpg::Health::sensors, "One for each number of the flat observation.")
      .def_ro("blind", &rpg::Health::blind, "Whether too little is left to act on.");
}

}  // namespace python
