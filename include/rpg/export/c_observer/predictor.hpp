#pragma once

// The C form of model/predictor.hpp, which gives the reason for each function.

#include <string_view>

namespace rpg::detail::c_code {

inline constexpr std::string_view predictor = R"(
typedef struct {
  int first, size; /* The group's channels. */
  const float *inputs;
  float sums[$_width], hidden[2][$_width];
  $_vector state;
} $_predictor;

static inline double $_standard(int j, double value) {
  if (!($_spread[j] > 0)) return isnan(value) ? value : 0;
  return $_clamp((value - $_centre[j]) / $_spread[j], -$_farthest, $_farthest);
}

static inline float $_to_input(double x) {
  return isnan(x) ? 0.0f : (float)$_clamp(x, -$_input_clip, $_input_clip);
}

static inline float $_elu(float x) { return x > 0 ? x : expf(x) - 1; }
static inline float $_elu_slope(float y) { return y > 0 ? 1 : y + 1; }

static inline float $_model_output(int row, const float *hidden, float sum) {
  for (int i = 0; i < $_width; ++i)
    sum += $_model_weights2[i * 2L * $_observations + row] * hidden[i];
  return sum;
}

static inline void $_predict($_predictor *p, const double *state, double *mean, double *deviation) {
  float *first = p->hidden[0], *second = p->hidden[1];
  for (int i = 0; i < $_width; ++i) first[i] = p->sums[i];
  for (int j = 0; j < p->size; ++j) {
    const float shift = $_to_input(state[j]) - p->inputs[p->first + j];
    const float *column = $_model_weights0 + (long)(p->first + j) * $_width;
    for (int i = 0; shift != 0 && i < $_width; ++i) first[i] += shift * column[i];
    p->state[j] = state[j];
  }
  for (int i = 0; i < $_width; ++i) first[i] = $_elu(first[i]);
  $_dense($_model_weights1, $_model_bias1, $_width, $_width, first, second);
  for (int i = 0; i < $_width; ++i) second[i] = $_elu(second[i]);
  for (int j = 0; j < p->size; ++j) {
    const int row = p->first + j, other = $_observations + row;
    const float log_deviation = $_model_output(other, second, $_model_bias2[other]);
    mean[j] = state[j] + $_change[row] * (double)$_model_output(row, second, $_model_bias2[row]);
    deviation[j] = $_change[row] * ($_least_deviation + (double)expf(fminf(log_deviation, 5)));
  }
}

/* Column j of the Jacobian of the last prediction. */
static inline void $_jacobian(const $_predictor *p, int j, double *column) {
  const float *weights = $_model_weights0 + (long)(p->first + j) * $_width;
  float second[$_width] = {0};
  for (int k = 0; k < $_width && fabs(p->state[j]) <= $_input_clip; ++k) {
    const float slope = $_elu_slope(p->hidden[0][k]) * weights[k];
    for (int i = 0; i < $_width; ++i) second[i] += $_model_weights1[k * $_width + i] * slope;
  }
  for (int i = 0; i < $_width; ++i) second[i] *= $_elu_slope(p->hidden[1][i]);
  for (int i = 0; i < p->size; ++i)
    column[i] = $_change[p->first + i] * (double)$_model_output(p->first + i, second, 0);
  column[j] += 1;
}

/* The transposed Jacobian times v. */
static inline void $_pull_back(const $_predictor *p, const double *v, double *result) {
  float second[$_width], first[$_width];
  for (int i = 0; i < $_width; ++i) {
    const float *column = $_model_weights2 + i * 2L * $_observations + p->first;
    float sum = 0;
    for (int j = 0; j < p->size; ++j) sum += column[j] * (float)(v[j] * $_change[p->first + j]);
    second[i] = sum * $_elu_slope(p->hidden[1][i]);
  }
  for (int k = 0; k < $_width; ++k) {
    float sum = 0;
    for (int i = 0; i < $_width; ++i) sum += $_model_weights1[k * $_width + i] * second[i];
    first[k] = sum * $_elu_slope(p->hidden[0][k]);
  }
  for (int j = 0; j < p->size; ++j) {
    const float *column = $_model_weights0 + (long)(p->first + j) * $_width;
    float sum = 0;
    for (int k = 0; k < $_width; ++k) sum += column[k] * first[k];
    result[j] = v[j] + (fabs(p->state[j]) <= $_input_clip ? (double)sum : 0);
  }
}
)";

}  // namespace rpg::detail::c_code
