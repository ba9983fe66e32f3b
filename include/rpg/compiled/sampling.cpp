// The part of rpg::compiled that holds the folder sampling.

#include <rpg/sampling/batch_attack.ipp>
#include <rpg/sampling/device_schedule.ipp>
#include <rpg/sampling/lockstep_schedule.ipp>
#include <rpg/sampling/rollout.ipp>
#include <rpg/sampling/schedule.ipp>
#include <rpg/sampling/stretch_schedule.ipp>
