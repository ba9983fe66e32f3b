#pragma once

// Read-only views of what training reports.

#include <nanobind/eigen/dense.h>
#include <nanobind/nanobind.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include <optional>
#include <rpg/algorithm/progress.hpp>
#include <rpg/observer/health.hpp>

namespace python {

namespace nb = nanobind;

inline void bind_finding(nb::module_& module) {
  using rpg::Finding;
  const auto channel = [](const Finding& finding) {
    return finding.channel == Finding::reward ? std::nullopt : std::optional{finding.channel};
  };
  nb::class_<Finding>(module, "Finding",
                      "How often one reading, or the reward, showed one anomaly.")
      .def_prop_ro("channel", channel,
                   "The place of the reading in the flattened observation, or None for the reward.")
      .def_prop_ro(
          "anomaly", [](const Finding& finding) { return to_string(finding.anomaly); },
          "One of not_finite, far_out, stuck, out_of_range, surprising and luck_or_attack.")
      .def_ro("steps", &Finding::steps, "The number of steps that showed it.")
      .def_prop_ro("mended", &Finding::mended, "False if the values were only reported, and kept.")
      .def("describe", &rpg::describe, nb::arg("steps"),
           "A sentence about it, as a share of so many steps.")
      .def("__repr__", [=](const Finding& finding) {
        return nb::str("Finding(channel={}, anomaly={!r}, steps={})")
            .format(channel(finding), to_string(finding.anomaly), finding.steps);
      });
}

inline void bind_report(nb::module_& module) {
  using rpg::Cut;
  using rpg::Report;
  nb::class_<Cut>(module, "Cut", "An episode that the filter gave less weight.")
      .def_ro("episode", &Cut::episode, "Its place in the batch.")
      .def_ro("kept", &Cut::kept, "The mean weight of its steps, from 0 to 1.")
      .def_ro("reasons", &Cut::reasons, "The rules that it broke.");
  nb::class_<Report>(module, "Report", "What one update did.")
      .def_prop_ro(
          "outcome", [](const Report& report) { return to_string(report.outcome); },
          "One of stepped, stored, no_gradient, no_improvement, nothing_kept and not_finite.")
      .def_ro("kl", &Report::kl, "How far the policy moved: the mean of KL(old || new).")
      .def_ro("weights", &Report::weights, "The filter's weight for each step of the batch.")
      .def_ro("cuts", &Report::cuts, "The episodes that lost weight, and why.")
      .def_ro("earlier_cuts", &Report::earlier_cuts,
              "Episodes that Sac cut in hindsight. Number -1 is the last before this batch.")
      .def_ro("replaced_readings", &Report::replaced_readings,
              "For each sensor, how many readings the observer replaced. Empty if there is none.")
      .def_ro("warning", &Report::warning,
              "Empty, except once if what the defences remove can change which policy is best.")
      .def_prop_ro(
          "findings", [](const Report& report) { return report.repairs.findings; },
          "What repair found in this batch.");
}

inline void bind_progress(nb::module_& module) {
  using rpg::Progress;
  nb::class_<Progress>(module, "Progress", "Where training stands after one batch and its update.")
      .def_ro("iteration", &Progress::iteration, "The number of batches so far.")
      .def_ro("steps", &Progress::steps, "The number of steps so far.")
      .def_ro("episodes", &Progress::episodes, "The number of episodes so far.")
      .def_ro("true_return", &Progress::true_return,
              "The batch's mean return as the environment gave it, before `attack` and `faults`.")
      .def_ro("corrupted_steps", &Progress::corrupted_steps,
              "The number of the batch's steps that `attack` or `faults` changed.")
      .def_ro("corrupted_cut", &Progress::corrupted_cut,
              "The share of those steps' weight that the filter removed.")
      .def_ro("clean_cut", &Progress::clean_cut, "The same share for the other steps.")
      .def_ro("corrupted_mended", &Progress::corrupted_mended,
              "The share of the corrupted steps that repair changed.")
      .def_ro("clean_mended", &Progress::clean_mended, "The same share for the other steps.")
      .def_ro("collect_seconds", &Progress::collect_seconds, "The time spent playing the batch.")
      .def_ro("update_seconds", &Progress::update_seconds, "The time spent learning from it.")
      .def_ro("report", &Progress::report, "What the update did.")
      .def_ro("warning", &Progress::warning,
              "The report's warning, or the likely cause if training has not worked for a while.");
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
