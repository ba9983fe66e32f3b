#pragma once

// The C code of a policy, and of a Controller around it. It follows policy/inference.hpp and
// observer/perception.hpp. A $ stands for the start of the names.

#include <array>
#include <string_view>

namespace rpg::detail::c_code {

inline constexpr std::string_view opening =
    R"(/* A policy that rpg has trained, in C99. It needs only math.h, and allocates nothing.
 * Its interface is declared below. Give NAN for a reading that did not come. */

#ifndef $_H_INCLUDED
#define $_H_INCLUDED

#include <math.h>

#if defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__
#error "This policy must see NaN: drop -ffast-math, or add -fno-finite-math-only after it."
#endif

)";

inline constexpr std::string_view mask_note = R"(
/* The mask has an entry for each of the $_outputs choices, part after part. A choice is allowed
 * unless its entry is 0. A part that has no allowed choice gets one less than its first. */
)";

/// The body of each activation, in the order of their numbers.
inline constexpr std::array<std::string_view, 3> activations{"tanhf(x)", "x > 0 ? x : 0",
                                                             "x > 0 ? x : expf(x) - 1"};

inline constexpr std::string_view network = R"(
static inline double $_clamp(double x, double low, double high) {
  return x < low ? low : x > high ? high : x;
}

/* y = W x + b, where W is stored by columns. */
static inline void $_dense(const float *weights, const float *bias, int inputs, int outputs,
    const float *x, float *y) {
  for (int i = 0; i < outputs; ++i) y[i] = bias[i];
  for (int j = 0; j < inputs; ++j, weights += outputs) {
    for (int i = 0; i < outputs; ++i) y[i] += weights[i] * x[j];
  }
}

/* A reading is split into a float and its remainder, which only an exact channel uses. An error
 * code reads as the mean, as NaN does. */
static inline void $_scale(const double *observation, float *x) {
  for (int j = 0; j < $_inputs; ++j) {
    const float reading = (float)observation[j];
    float value = (reading - $_shift[j]) * $_gain[j];
    if ($_exact[j] != 0 && isfinite(reading))
      value += ((float)(observation[j] - (double)reading) - $_shift_remainder[j]) * $_gain[j];
    if (isnan(value) || reading == $_error_codes[j]) value = 0;
    x[j] = value < -$_clip ? -$_clip : value > $_clip ? $_clip : value;
  }
}
)";

inline constexpr std::string_view choices = R"(
/* In each part, the first of the allowed choices that has the largest logit. */
static inline void $_read_out(const float *y, const unsigned char *mask, $_action *action) {
  for (int part = 0, first = 0; part < $_actions; first += $_counts[part++]) {
    int best = -1;
    for (int c = 0; c < $_counts[part]; ++c) {
      if (mask && !mask[first + c]) continue;
      if (best < 0 || y[first + c] > y[first + best]) best = c;
    }
    action[part] = best;
  }
}

static inline $_action $_finish(int part, $_action choice) {
  return choice + $_first_choices[part];
}
)";

inline constexpr std::string_view box = R"(
static inline void $_read_out(const float *y, const unsigned char *mask, $_action *action) {
  (void)mask;
  for (int i = 0; i < $_actions; ++i) {
    const double low = $_low[i], high = $_high[i];
    double value = (double)y[i];
    if ($_squashes) value = (high + low) / 2 + (high - low) / 2 * tanh(value);
    action[i] = $_clamp(value, low, high);
  }
}

static inline $_action $_finish(int i, $_action value) {
  return $_clamp($_rounds ? rint(value) : value, $_least[i], $_most[i]);
}
)";

inline constexpr std::string_view act = R"( {
  $_decide(observation, @, action);
  for (int i = 0; i < $_actions; ++i) action[i] = $_finish(i, action[i]);
}
)";

inline constexpr std::string_view health = R"(
/* Whether a sensor is believed, and why not. */
enum { $_sound, $_missing, $_stuck, $_zeroed, $_outlier, $_offset, $_noisy };
)";

/// The members of a controller's state, but for its observer's.
inline constexpr std::string_view state = R"(
/* One for each plant. You may read the first three members. */
typedef struct {
  double estimate[$_observations]; /* The observation on which it last acted. */
  int health[$_observations];      /* $_sound, or why the sensor is not believed. */
  int blind;                       /* Whether too little is left to act on. */

  int started;
  double input[$_inputs];   /* The estimate, and each earlier one with its action. */
  float features[$_features]; /* The last action, clipped or one-hot. */
)";

inline constexpr std::string_view controller_interface = R"(
/* The next reading begins an episode. Call it before the first. */
static inline void $_reset($_state *state);

/* Says that the plant was given this action in place of the last one, as in a fallback. */
static inline void $_applied($_state *state, const $_action action[$_actions]);
)";

inline constexpr std::string_view without_observer = R"(
static inline void $_observe($_state *state, const double *reading) {
  state->blind = 0;
  for (int j = 0; j < $_observations; ++j) {
    state->estimate[j] = reading[j];
    state->health[j] = isnan(reading[j]) ? $_missing : $_sound;
    if (isnan(reading[j])) state->blind = 1;
  }
}
)";

inline constexpr std::string_view applied_choices = R"(
static inline void $_note($_state *state, const $_action *choices) {
  for (int part = 0, i = 0; part < $_actions; ++part) {
    for (int c = 0; c < $_counts[part]; ++c) state->features[i++] = choices[part] == c ? 1.0f : 0.0f;
  }
}

static inline void $_applied($_state *state, const $_action action[$_actions]) {
  $_action choices[$_actions];
  for (int part = 0; part < $_actions; ++part) choices[part] = action[part] - $_first_choices[part];
  $_note(state, choices);
}
)";

inline constexpr std::string_view applied_box = R"(
static inline void $_note($_state *state, const $_action *action) {
  for (int i = 0; i < $_actions; ++i) {
    const float value = (float)$_clamp(action[i], $_low[i], $_high[i]);
    state->features[i] = isfinite(value) ? value : $_no_action[i];
  }
}

static inline void $_applied($_state *state, const $_action action[$_actions]) {
  $_note(state, action);
}
)";

inline constexpr std::string_view memory = R"(
static inline void $_reset($_state *state) { state->started = 0; }

/* Before an episode, the plant is taken to have stood where it starts, under no action. */
static inline void $_remember($_state *state) {
  const int frame = $_observations + $_features;
  for (int j = $_inputs - 1; j >= 0; --j) {
    if (j >= $_observations + frame && state->started) {
      state->input[j] = state->input[j - frame];
    } else if (j < $_observations) {
      state->input[j] = state->estimate[j];
    } else {
      const int k = (j - $_observations) % frame;
      state->input[j] = k >= $_observations ? (double)state->features[k - $_observations]
                        : state->started ? state->input[k] : state->estimate[k];
    }
  }
}
)";

inline constexpr std::string_view controller_act = R"( {
  if (!state->started) {
    for (int i = 0; i < $_features; ++i) state->features[i] = $_no_action[i];
  }
  $_observe(state, observation);
  $_remember(state);
  state->started = 1;
  $_decide(state->input, @, action);
  $_note(state, action);
  for (int i = 0; i < $_actions; ++i) action[i] = $_finish(i, action[i]);
}
)";

/// It follows the call of `act` in a loop over the steps of the example.
inline constexpr std::string_view end_of_self_test = R"(    for (int i = 0; i < $_actions; ++i) {
      const double error = (double)action[i] - $_example_actions[t * $_actions + i];
      if (!(fabs(error) <= $_tolerances[i])) return 0;
    }
  }
  return 1;
}

#endif
)";

}  // namespace rpg::detail::c_code
