#pragma once

#include <cstddef>
#include <rpg/observer/forecast.hpp>
#include <rpg/observer/hypothesis.hpp>
#include <rpg/observer/innovation.hpp>

namespace rpg::detail {

/// The likeliest account of a step's readings, given a forecast and a kind of step. Each reading is
/// either within the normal error, or a real jump of its channel, or an outlier. It is a view: the
/// arguments must outlive it.
class Explanation {
 public:
  Explanation(const Hypothesis& parent, const Forecast& forecast, const GroupReadings& readings,
              std::size_t kind, Innovation innovation);

  double log_weight() const { return log_weight_; }

  /// Whether all readings fit as well as they usually do.
  bool is_ordinary() const { return is_ordinary_; }

  /// The update step of the Kalman filter.
  Hypothesis posterior() const;

  /// Takes the largest jump for an outlier instead. Returns whether there was one.
  bool doubt_largest_jump();

 private:
  struct Densities {
    double jump;
    double outlier;
  };

  Densities tail_densities(Index j, double residual) const;
  bool leave_out_worst();
  void condition(Hypothesis& child) const;

  const Hypothesis& parent_;
  const Forecast& forecast_;
  const GroupReadings& readings_;
  std::size_t kind_;
  Innovation innovation_;
  SensorStates states_;
  double log_weight_;
  bool is_ordinary_ = true;
  struct {
    Index channel = -1;
    double size = 0.5;    // A smaller one is not worth a hypothesis.
    double log_odds = 0;  // of an outlier
  } largest_jump_;
};

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/observer/explanation.ipp>
#endif
