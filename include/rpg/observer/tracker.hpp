#pragma once

#include <array>
#include <rpg/model/group.hpp>
#include <rpg/model/plant_model.hpp>
#include <rpg/model/predictor.hpp>
#include <rpg/observer/beam.hpp>
#include <rpg/observer/forecast.hpp>
#include <rpg/observer/hypothesis.hpp>
#include <rpg/observer/offset_test.hpp>

namespace rpg::detail {

/// Follows one group of channels by multiple hypothesis tracking (Reid, 1979). One step cannot tell
/// a shove from a false reading, so both accounts are kept until the next steps decide.
class Tracker {
 public:
  explicit Tracker(Group group) : group_{group} {}

  Group group() const { return group_; }
  const Hypothesis& best() const { return beams_[current_].best(); }

  /// Takes the first readings of an episode. `raw` has all channels, in the user's units.
  void start(const PlantModel& model, const Eigen::VectorXd& raw);

  /// Takes the readings of step `time`, which follow `last_raw`.
  void step(const PlantModel& model, Predictor& predictor, const Eigen::VectorXd& raw,
            const Eigen::VectorXd& last_raw, Index time);

 private:
  GroupReadings standardise(const PlantModel& model, const Eigen::VectorXd& raw) const;
  void screen(const Forecast& forecast, const Eigen::VectorXd& raw, const Eigen::VectorXd& last_raw,
              GroupReadings& readings) const;
  void add_rivals(const PlantModel& model, const GroupReadings& readings, Beam& beam) const;

  Group group_;
  std::array<Beam, 2> beams_;
  std::size_t current_ = 0;
  OffsetTest offset_test_;
};

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/observer/tracker.ipp>
#endif
