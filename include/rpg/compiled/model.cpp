// The part of rpg::compiled that holds the folder model.

#include <rpg/model/action_features.ipp>
#include <rpg/model/calibration.ipp>
#include <rpg/model/examples.ipp>
#include <rpg/model/experience.ipp>
#include <rpg/model/habits.ipp>
#include <rpg/model/model_fit.ipp>
#include <rpg/model/plant_model.ipp>
#include <rpg/model/predictor.ipp>
#include <rpg/model/units.ipp>
