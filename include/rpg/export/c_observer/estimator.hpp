#pragma once

// The C form of observer/estimator.hpp, which gives the reason for each function.

#include <string_view>

namespace rpg::detail::c_code {

inline constexpr std::string_view estimator = R"(
static inline void $_shift_model_input($_state *state) {
  const int frame = $_observations + $_features;
  float *input = state->model_input;
  for (int j = $_model_inputs - 1; j >= frame; --j) input[j] = state->is_second ? 0 : input[j - frame];
  for (int j = 0; j < $_observations; ++j) input[j] = $_to_input($_standard(j, state->estimate[j]));
  for (int j = $_observations; j < frame; ++j)
    input[j] = $_to_input($_standard(j, (double)state->features[j - $_observations]));
  for (int j = frame; state->is_second && j < $_model_inputs; ++j) {
    if (j % frame < $_observations) input[j] = input[j % frame];
  }
}

static inline void $_observe($_state *state, const double *reading) {
  $_predictor p;
  double variance = 0;
  int varying = 0, unusable = 0;
  p.inputs = state->model_input;
  if (state->started) {
    $_shift_model_input(state);
    $_dense($_model_weights0, $_model_bias0, $_model_inputs, $_width, p.inputs, p.sums);
  } else {
    state->phase = state->is_second = state->poor_steps = 0;
    for (int j = 0; j < $_observations; ++j) state->estimate[j] = $_centre[j];
    for (int g = 0; g < $_groups; ++g) state->trackers[g].current = state->trackers[g].beams[0].size = 0;
  }
  for (int g = 0; g < $_groups; ++g) {
    $_tracker *t = &state->trackers[g];
    p.first = g * $_group;
    p.size = g + 1 < $_groups ? $_group : $_observations - p.first;
    $_track(t, &p, reading, state->last_reading,
            state->is_second || (state->phase + g) % $_refresh_every == 0);
    const $_hypothesis *best = $_ranked(&t->beams[t->current], 0);
    for (int j = 0; j < p.size; ++j) {
      const int channel = p.first + j, health = best->states[j];
      state->health[channel] = health;
      if (health == $_sound) state->estimate[channel] = reading[channel];
      if (health != $_sound && health != $_noisy) ++unusable;
      if (!($_spread[channel] > 0)) continue;
      if (health != $_sound) state->estimate[channel] = $_centre[channel] + $_spread[channel] * best->mean[j];
      variance += fmax(best->covariance[j][j], 0);
      ++varying;
    }
  }
  for (int j = 0; j < $_observations; ++j) state->last_reading[j] = reading[j];
  if (2 * unusable <= $_observations) {
    state->poor_steps = 0;
  } else if (state->poor_steps < 10) {
    ++state->poor_steps;
  }
  state->blind = variance > 0.25 * varying || state->poor_steps >= 10;
  state->is_second = !state->started;
  state->phase = (state->phase + 1) % $_refresh_every;
}
)";

}  // namespace rpg::detail::c_code
