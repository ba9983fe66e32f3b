#pragma once

// The C code of an observer. Each function has the name of one in the folders observer and model,
// which give the reasons for it. A $ stands for the start of the names.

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

/// model/predictor.hpp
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

/// observer/innovation.hpp and observer/forecast.hpp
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

/// observer/explanation.hpp
inline constexpr std::string_view explanation = R"(
typedef struct {
  const $_hypothesis *parent;
  const $_forecast *forecast;
  const $_readings *readings;
  int kind, states[$_group], is_ordinary, jump_channel;
  $_innovation innovation;
  double log_weight, jump_size, jump_log_odds;
} $_explanation;

static inline double $_probability_of(const $_hypothesis *h, int kind) {
  double others = 0;
  if (kind > 0) return $_kind_probabilities[kind] + h->kind_shares[kind];
  for (int k = 1; k < $_kinds; ++k) others += h->kind_shares[k];
  return fmax(1 - others, 0.05);
}

static inline double $_density(const double *shares, int channel, double size) {
  const int octave = (int)$_clamp(ilogb(size), -6, $_octaves - 7);
  return ldexp(shares[channel * $_octaves + octave + 6], -octave - 1);
}

static inline int $_leave_out_worst($_explanation *e) {
  $_innovation *in = &e->innovation;
  int worst = -1;
  double largest = 9;
  for (int j = 0; j < in->size; ++j) {
    const double square = in->used[j] ? -in->errors[j] * in->errors[j] / in->swept[j][j] : 0;
    if (square > largest) worst = j, largest = square;
  }
  if (worst < 0) return 0;
  const int channel = e->forecast->first + worst;
  const double variance = -1 / in->swept[worst][worst], residual = in->errors[worst] * variance;
  const double cauchy = 3 / ($_pi * (9 + residual * residual));
  const double jump = $_density($_jumps, channel, residual) + 1e-3 * exp($_log_normal(residual, 1));
  const double outlier =
      $_density($_spikes, channel, residual) + fmin(1e-3 + e->parent->fault_rate, 0.05) * cauchy;
  if (log(jump + outlier) <= $_log_normal(residual, variance)) return 0;

  $_toggle(in, worst);
  e->log_weight += log(jump + outlier);
  if (e->forecast->offset[worst] == 0) e->states[worst] = jump >= outlier ? $_sound : $_outlier;
  if (e->states[worst] == $_sound && fabs(residual) > e->jump_size) {
    e->jump_channel = worst;
    e->jump_size = fabs(residual);
    e->jump_log_odds = log(outlier / jump);
  }
  return 1;
}

/* The parent, the forecast, the readings and the innovation must be in place. */
static inline void $_explain($_explanation *e, int kind) {
  const $_innovation *in = &e->innovation;
  int left_out = 0;
  e->kind = kind;
  e->jump_channel = -1;
  e->jump_size = 0.5;
  e->log_weight = e->parent->log_weight + e->forecast->log_prior + log($_probability_of(e->parent, kind));
  for (int j = 0; j < in->size; ++j) {
    e->states[j] = e->readings->states[j];
    if (in->used[j] && $_kind_noises[kind] > 0) e->states[j] = $_noisy;
    if (in->used[j] && e->forecast->offset[j] != 0) e->states[j] = $_offset;
  }
  while ($_leave_out_worst(e)) ++left_out;
  e->log_weight -= (in->distance + log(in->determinant) + in->count * log(2 * $_pi)) / 2;
  e->is_ordinary = left_out == 0 && in->distance < in->count + 3 * sqrt(2.0 * in->count);
}

static inline void $_condition(const $_explanation *e, $_hypothesis *child) {
  const $_forecast *f = e->forecast;
  const $_innovation *in = &e->innovation;
  for (int j = 0; j < f->size; ++j) {
    const double bound = fmax($_input_clip, fabs(e->parent->mean[j]));
    $_vector cross, gain;
    if (e->states[j] == $_sound) continue;
    for (int k = 0; k < f->size; ++k) {
      cross[k] = f->readings_by_states[k][j] + $_process_noise(f, e->kind, k, j);
      if (in->used[k]) child->mean[j] += cross[k] * in->errors[k];
    }
    child->mean[j] = $_clamp(child->mean[j], -bound, bound);
    $_solve(in, cross, gain);
    for (int i = 0; i <= j; ++i) {
      if (e->states[i] == $_sound) continue;
      double value = f->states[i][j] + $_process_noise(f, e->kind, i, j);
      for (int k = 0; k < f->size; ++k)
        value -= gain[k] * (f->readings_by_states[k][i] + $_process_noise(f, e->kind, k, i));
      child->covariance[i][j] = child->covariance[j][i] = value;
    }
  }
  for (int j = 0; j < f->size; ++j) {
    const double variance = child->covariance[j][j];
    for (int i = 0; !(variance <= 1) && i < f->size; ++i) {
      child->covariance[j][i] /= sqrt(variance);
      child->covariance[i][j] /= sqrt(variance);
    }
  }
}

static inline void $_posterior(const $_explanation *e, $_hypothesis *child) {
  const $_forecast *f = e->forecast;
  const double memory = 50;
  child->log_weight = e->log_weight;
  child->fault_rate = (1 - 1 / memory) * e->parent->fault_rate;
  for (int j = 0; j < f->size; ++j) {
    child->mean[j] = f->mean[j];
    child->offset[j] = 0;
    child->states[j] = e->states[j];
    for (int i = 0; i < f->size; ++i) child->covariance[j][i] = 0;
  }
  $_condition(e, child);
  for (int j = 0; j < f->size; ++j) {
    if (e->states[j] == $_sound) {
      child->mean[j] = e->readings->values[j];
    } else if (e->readings->states[j] != $_sound) {
      child->offset[j] = f->offset[j];
    } else if (e->states[j] != $_noisy) {
      child->offset[j] = e->readings->values[j] - child->mean[j];
    }
    if (e->states[j] == $_outlier) child->fault_rate += 1 / (memory * f->size);
  }
  for (int k = 0; k < $_kinds; ++k) {
    const double share = e->parent->kind_shares[k];
    child->kind_shares[k] = share + ((k == e->kind ? 1 : 0) - share) / memory;
  }
}
)";

/// observer/beam.hpp, observer/offset_test.hpp and observer/tracker.hpp
inline constexpr std::string_view tracker = R"(
static inline $_hypothesis *$_ranked($_beam *beam, int rank) { return &beam->slots[beam->order[rank]]; }

static inline unsigned long $_doubts(const $_hypothesis *h, int size) {
  unsigned long bits = 0;
  for (int j = 0; j < size; ++j) bits |= h->states[j] >= $_outlier ? 1UL << j : 0;
  return bits;
}

static inline int $_would_keep($_beam *beam, double log_weight) {
  if (!isfinite(log_weight) || beam->size == 0) return isfinite(log_weight) != 0;
  return log_weight > $_ranked(beam, 0)->log_weight - 10 &&
         (beam->size < 4 || log_weight > $_ranked(beam, 3)->log_weight);
}

static inline void $_offer($_beam *beam, const $_hypothesis *h, int size) {
  int rank = 0;
  for (int j = 0; j < size; ++j) {
    if (!isfinite(h->mean[j])) return;
  }
  while (rank < beam->size && $_doubts($_ranked(beam, rank), size) != $_doubts(h, size)) ++rank;
  if (rank > 3) rank = 3;
  if (rank < beam->size && $_ranked(beam, rank)->log_weight >= h->log_weight) return;
  if (rank == beam->size) ++beam->size;
  *$_ranked(beam, rank) = *h;
  for (; rank > 0 && $_ranked(beam, rank - 1)->log_weight < h->log_weight; --rank) {
    const int slot = beam->order[rank];
    beam->order[rank] = beam->order[rank - 1];
    beam->order[rank - 1] = slot;
  }
}

static inline void $_prune($_beam *beam) {
  const double top = $_ranked(beam, 0)->log_weight;
  if (beam->size > 1) beam->size = $_ranked(beam, 1)->log_weight < top - 10 ? 1 : 2;
  for (int rank = 0; rank < beam->size; ++rank) $_ranked(beam, rank)->log_weight -= top;
}

static inline void $_test_offsets($_tracker *t, const $_predictor *p, const $_innovation *in,
    const int *states, int refreshes) {
  const double growth = 1.03, weight = fmin(1, (5.0 + in->count) / (5 + in->distance));
  $_vector v, w;
  for (int j = 0; refreshes && j < p->size; ++j) {
    $_jacobian(p, j, v);
    v[j] -= growth;
    $_solve(in, v, w);
    t->step_information[j] = 0;
    for (int i = 0; i < p->size; ++i) t->step_information[j] += v[i] * w[i];
  }
  for (int j = 0; j < $_group; ++j) v[j] = j < p->size && in->used[j] ? in->errors[j] : 0;
  $_pull_back(p, v, w);
  for (int j = 0; j < p->size; ++j) {
    t->score[j] *= 0.9;
    t->information[j] *= 0.9;
    if (states[j] == $_offset) t->score[j] = t->information[j] = 0;
    if (states[j] != $_sound || !in->used[j]) continue;
    t->score[j] += weight * (growth * v[j] - w[j]);
    t->information[j] += weight * t->step_information[j];
  }
}

static inline void $_add_rivals($_tracker *t, const $_readings *readings, int first, int size,
    $_hypothesis *rival) {
  $_beam *beam = &t->beams[t->current];
  int suspect = -1;
  double largest = 16;
  $_prune(beam);
  if ($_doubts($_ranked(beam, 0), size) != 0) {
    *rival = *$_ranked(beam, 0);
    rival->log_weight = -6;
    for (int j = 0; j < size; ++j) {
      if (readings->states[j] != $_sound) continue;
      rival->mean[j] = readings->values[j];
      rival->offset[j] = 0;
      rival->states[j] = $_sound;
      for (int i = 0; i < size; ++i) rival->covariance[i][j] = rival->covariance[j][i] = 0;
    }
    $_offer(beam, rival, size);
  }
  for (int j = 0; j < size; ++j) {
    const double offset = t->score[j] / t->information[j];
    if (offset * t->score[j] > largest && fabs(offset) > 0.15)
      suspect = j, largest = offset * t->score[j];
  }
  if (suspect < 0 || $_holds_still(first + suspect)) return;
  if ($_ranked(beam, 0)->states[suspect] != $_sound) return;
  const double guess = $_clamp(t->score[suspect] / t->information[suspect], -3, 3);
  *rival = *$_ranked(beam, 0);
  rival->log_weight = -8;
  rival->mean[suspect] -= guess;
  rival->offset[suspect] = guess;
  rival->covariance[suspect][suspect] = 1 / t->information[suspect] + guess * guess / 4;
  rival->states[suspect] = $_offset;
  $_offer(beam, rival, size);
}

static inline void $_standardise($_readings *readings, const double *raw, int first, int size) {
  for (int j = 0; j < size; ++j) {
    readings->values[j] = $_standard(first + j, raw[first + j]);
    readings->states[j] = isnan(readings->values[j]) ? $_missing : $_sound;
    readings->certain[j] = !($_spread[first + j] > 0);
  }
}

static inline void $_screen($_readings *readings, const $_forecast *f, const double *raw,
    const double *last_raw) {
  for (int j = 0; j < f->size; ++j) {
    const int channel = f->first + j;
    const double value = raw[channel], miss = readings->values[j] - f->mean[j];
    if ((value != 0 && value != last_raw[channel]) || readings->certain[j]) continue;
    const int rests = (float)value == $_low_stop[channel] || (float)value == $_high_stop[channel];
    const double share = value == 0 ? $_zeros[channel] : rests ? $_rests[channel] : $_repeats[channel];
    const double variance = f->states[j][j] + 4 * f->deviation[j] * f->deviation[j];
    if (share < 0.02 && share * exp(-miss * miss / variance / 2) < 1e-3) {
      readings->states[j] = value == 0 ? $_zeroed : $_stuck;
    } else if (value == last_raw[channel] && $_holds_still(channel)) {
      readings->certain[j] = 1;
    }
  }
}

static inline void $_offer_children($_beam *beam, $_explanation *e, const $_innovation *usual,
    $_hypothesis *child) {
  int fits = 0;
  for (int kind = 0; kind < $_kinds; ++kind) {
    const int is_common = $_probability_of(e->parent, kind) >= 0.1;
    if (fits && ($_kind_noises[kind] == 0 || !is_common)) continue;
    if (kind == 0) {
      e->innovation = *usual;
    } else {
      $_innovate(&e->innovation, e->forecast, e->readings, kind);
    }
    $_explain(e, kind);
    fits = fits || (e->is_ordinary && is_common);
    if (!$_would_keep(beam, e->log_weight)) continue;
    $_posterior(e, child);
    $_offer(beam, child, usual->size);
    if (e->jump_channel < 0) continue;
    e->states[e->jump_channel] = $_outlier;
    e->log_weight += e->jump_log_odds;
    if (!$_would_keep(beam, e->log_weight)) continue;
    $_posterior(e, child);
    $_offer(beam, child, usual->size);
  }
}

/* Takes the readings of a group. If no hypothesis is left to go on from, it starts afresh. */
static inline void $_track($_tracker *t, $_predictor *p, const double *raw, const double *last_raw,
    int refreshes) {
  $_beam *parents = &t->beams[t->current], *children = &t->beams[t->current ^= 1];
  $_readings readings;
  $_forecast forecast;
  $_innovation usual;
  $_explanation e;
  $_hypothesis child;
  e.forecast = &forecast;
  e.readings = &readings;
  children->size = 0;
  for (int rank = 0; rank < 4; ++rank) children->order[rank] = rank;
  $_standardise(&readings, raw, p->first, p->size);
  for (int rank = 0; rank < parents->size; ++rank) {
    e.parent = $_ranked(parents, rank);
    $_make_forecast(&forecast, p, e.parent);
    if (rank == 0) $_screen(&readings, &forecast, raw, last_raw);
    $_choose_offsets(&forecast, e.parent, &readings);
    $_innovate(&usual, &forecast, &readings, 0);
    $_offer_children(children, &e, &usual, &child);
    if (rank == 0) $_test_offsets(t, p, &usual, e.parent->states, refreshes);
  }
  if (children->size == 0) {
    $_hypothesis *nothing = &parents->slots[0];
    $_standardise(&readings, raw, p->first, p->size);
    $_start_forecast(&forecast, p->first, p->size, 4);
    nothing->log_weight = nothing->fault_rate = 0;
    for (int kind = 0; kind < $_kinds; ++kind) nothing->kind_shares[kind] = 0;
    for (int j = 0; j < p->size; ++j) {
      nothing->mean[j] = forecast.mean[j];
      t->score[j] = t->information[j] = t->step_information[j] = 0;
    }
    e.parent = nothing;
    $_innovate(&e.innovation, &forecast, &readings, 0);
    $_explain(&e, 0);
    $_posterior(&e, $_ranked(children, 0));
    children->size = 1;
  }
  $_add_rivals(t, &readings, p->first, p->size, &child);
}
)";

/// observer/estimator.hpp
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
