#pragma once

// The C form of observer/explanation.hpp, which gives the reason for each function.

#include <string_view>

namespace rpg::detail::c_code {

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

}  // namespace rpg::detail::c_code
