#pragma once

// The C form of observer/innovation.hpp and observer/forecast.hpp, which give the reason for each
// function.

#include <string_view>

namespace rpg::detail::c_code {

inline constexpr std::string_view kalman_filter = R"(
static const double $_pi = 3.14159265358979323846;

typedef struct {
  $_vector values;
  int states[$_group], certain[$_group];
} $_readings;

/* The readings' errors, with their covariance swept on those that are used. */
typedef struct {
  int size, count, used[$_group];
  $_matrix swept;
  $_vector errors;
  double distance, determinant;
} $_innovation;

/* The joint distribution of a group's next state and its readings. */
typedef struct {
  int first, size;
  $_vector mean, deviation, offset;
  $_matrix states, readings_by_states, readings, with_parent;
  double log_prior;
} $_forecast;

static inline double $_log_normal(double error, double variance) {
  return -(error * error / variance + log(2 * $_pi * variance)) / 2;
}

static inline int $_holds_still(int j) { return $_repeats[j] + $_rests[j] > 0.5; }

static inline void $_toggle($_innovation *in, int j) {
  const double pivot = in->swept[j][j], inverse = 1 / pivot, error = in->errors[j];
  const double sign = in->used[j] ? -1 : 1;
  $_vector column;
  for (int i = 0; i < in->size; ++i) column[i] = in->swept[i][j];
  for (int i = 0; i < in->size; ++i) {
    for (int k = 0; k < in->size; ++k) in->swept[k][i] -= inverse * column[i] * column[k];
    in->errors[i] -= inverse * error * column[i];
  }
  for (int i = 0; i < in->size; ++i) in->swept[i][j] = in->swept[j][i] = sign * inverse * column[i];
  in->swept[j][j] = -inverse;
  in->errors[j] = sign * inverse * error;
  in->distance += inverse * error * error;
  in->determinant *= fabs(pivot);
  in->count += in->used[j] ? -1 : 1;
  in->used[j] = !in->used[j];
}

static inline void $_solve(const $_innovation *in, const double *v, double *result) {
  for (int i = 0; i < in->size; ++i) {
    result[i] = 0;
    for (int j = 0; in->used[i] && j < in->size; ++j)
      result[i] -= in->used[j] ? v[j] * in->swept[i][j] : 0;
  }
}

static inline void $_start_forecast($_forecast *f, int first, int size, double variance) {
  f->first = first;
  f->size = size;
  f->log_prior = 0;
  for (int i = 0; i < size; ++i) {
    f->mean[i] = $_start[first + i];
    f->deviation[i] = f->offset[i] = 0;
    for (int j = 0; j < size; ++j) {
      f->states[i][j] = f->readings[i][j] = f->readings_by_states[i][j] = i == j ? variance : 0;
      f->with_parent[i][j] = 0;
    }
  }
}

static inline void $_make_forecast($_forecast *f, $_predictor *p, const $_hypothesis *parent) {
  const int size = p->size;
  $_vector *columns = f->readings; /* It holds the Jacobian for now. */
  $_start_forecast(f, p->first, size, 0);
  $_predict(p, parent->mean, f->mean, f->deviation);
  for (int c = 0; c < size; ++c) {
    if (!(parent->covariance[c][c] > 0)) continue;
    $_jacobian(p, c, columns[c]);
    for (int j = 0; j < size; ++j) {
      for (int i = 0; parent->covariance[j][j] > 0 && i < size; ++i)
        f->with_parent[i][j] += parent->covariance[c][j] * columns[c][i];
    }
  }
  for (int c = 0; c < size; ++c) {
    for (int j = 0; parent->covariance[c][c] > 0 && j < size; ++j) {
      for (int i = 0; i < size; ++i) f->states[i][j] += columns[c][j] * f->with_parent[i][c];
    }
  }
  for (int i = 0; i < size; ++i) {
    for (int j = 0; j < size; ++j) f->readings[i][j] = f->readings_by_states[i][j] = f->states[i][j];
  }
}

static inline double $_drift(const $_forecast *f, int j) {
  return 1e-5 + 0.7 * f->deviation[j] * f->deviation[j];
}

static inline void $_choose_offsets($_forecast *f, const $_hypothesis *parent, const $_readings *given) {
  for (int j = 0; j < f->size; ++j) {
    const double error = parent->offset[j];
    const double lasts = parent->states[j] == $_outlier ? 5e-4 : 0.99;
    if (fabs(error) <= 0.05 || $_holds_still(f->first + j)) continue;
    if (given->states[j] == $_sound) {
      const double own = f->states[j][j] + 4 * f->deviation[j] * f->deviation[j];
      const double more = parent->covariance[j][j] - 2 * f->with_parent[j][j] + $_drift(f, j);
      const double miss = given->values[j] - f->mean[j];
      const double if_ended = log(1 - lasts) + $_log_normal(miss, own);
      const double if_lasting = log(lasts) + $_log_normal(miss - error, own + more);
      f->log_prior += log(if_lasting > if_ended ? lasts : 1 - lasts);
      if (if_lasting <= if_ended) continue;
    } else if (parent->states[j] == $_outlier) {
      continue;
    }
    f->offset[j] = error;
  }
  for (int j = 0; j < f->size; ++j) {
    if (f->offset[j] == 0) continue;
    for (int i = 0; i < f->size; ++i) {
      f->readings_by_states[j][i] -= f->with_parent[i][j];
      f->readings[j][i] -= f->with_parent[i][j];
      f->readings[i][j] -= f->with_parent[i][j];
      if (f->offset[i] != 0) f->readings[i][j] += parent->covariance[i][j];
    }
    f->readings[j][j] += $_drift(f, j);
  }
}

static inline double $_process_noise(const $_forecast *f, int kind, int i, int j) {
  const double scale = $_kind_scales[kind];
  const double shove = i == j ? $_kind_shoves[kind] * $_change[f->first + j] : 0;
  return scale * scale * f->deviation[i] * f->deviation[j] *
         $_covariances[(long)j * $_observations + f->first + i] + shove * shove;
}

static inline void $_innovate($_innovation *in, const $_forecast *f, const $_readings *given, int kind) {
  in->size = f->size;
  in->count = 0;
  in->distance = 0;
  in->determinant = 1;
  for (int i = 0; i < f->size; ++i) {
    for (int j = 0; j < f->size; ++j)
      in->swept[i][j] = f->readings[i][j] + $_process_noise(f, kind, i, j);
    in->swept[i][i] += $_kind_noises[kind] * $_kind_noises[kind];
    in->errors[i] = given->states[i] == $_sound ? given->values[i] - f->mean[i] - f->offset[i] : 0;
    in->used[i] = 0;
  }
  for (int j = 0; j < f->size; ++j) {
    if (given->states[j] == $_sound && !given->certain[j]) $_toggle(in, j);
  }
}
)";

}  // namespace rpg::detail::c_code
