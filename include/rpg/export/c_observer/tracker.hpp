#pragma once

// The C form of observer/beam.hpp, observer/offset_test.hpp and observer/tracker.hpp, which give
// the reason for each function.

#include <string_view>

namespace rpg::detail::c_code {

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

}  // namespace rpg::detail::c_code
