#pragma once

#include <cstdint>
#include <rpg/core/archive.hpp>
#include <rpg/core/thread_pool.hpp>
#include <rpg/core/types.hpp>
#include <rpg/math/adam.hpp>
#include <rpg/model/experience.hpp>
#include <rpg/model/plant_model.hpp>

namespace rpg::detail {

/// Fits a plant's model to its latest experience. The model gets the running mean of the weights
/// that Adam moves (Polyak and Juditsky, 1992), which is more exact than any one of them.
class ModelFit {
 public:
  ModelFit(const PlantModel& model, std::uint64_t seed);

  /// Forgets its experience, and goes on from the weights of a model, if that has learnt any.
  void start_from(const PlantModel& model);

  Experience& experience() { return experience_; }

  /// Whether enough has been added since the last fit to be worth another.
  bool is_due() const;

  /// Takes `passes` examples for each moment that has been added since the last fit.
  void fit(PlantModel& model, double passes, ThreadPool& pool);

  void serialize(Archive& archive);

 private:
  void change_units(PlantModel& model);

  std::uint64_t seed_;
  Experience experience_;
  Vector parameters_;
  Adam adam_;
  Index fitted_moments_ = 0;
  Index updates_ = 0;
};

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/model/model_fit.ipp>
#endif
