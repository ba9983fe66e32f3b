#pragma once

#include <rpg/model/experience.hpp>
#include <rpg/model/plant_model.hpp>

namespace rpg::detail {

/// Sets all of a model but its network and its units, from its errors on the held-out moments.
void calibrate(PlantModel& model, const Experience& experience);

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/model/calibration.ipp>
#endif
