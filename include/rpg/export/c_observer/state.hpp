#pragma once

// The C types that an observer keeps from step to step. Here and in the rest of this folder, a $
// stands for the start of the names.

#include <string_view>

namespace rpg::detail::c_code {

inline constexpr std::string_view observer_types = R"(
typedef double $_vector[$_group];
typedef double $_matrix[$_group][$_group];

/* One account of which sensors have been false so far, with the normal belief that follows. */
typedef struct {
  $_vector mean, offset;
  $_matrix covariance;
  int states[$_group];
  double log_weight, fault_rate, kind_shares[$_kinds];
} $_hypothesis;

/* The likeliest few hypotheses, best first. */
typedef struct {
  $_hypothesis slots[4];
  int order[4], size;
} $_beam;

/* It follows one group of sensors. */
typedef struct {
  $_beam beams[2];
  int current;
  $_vector score, information, step_information; /* These are the test for an offset. */
} $_tracker;
)";

inline constexpr std::string_view observer_state = R"(  $_tracker trackers[$_groups];
  double last_reading[$_observations];
  float model_input[$_model_inputs];
  int phase, is_second, poor_steps;
)";

}  // namespace rpg::detail::c_code
