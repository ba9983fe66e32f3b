// The part of rpg::compiled that holds the folder adversary.

#include <rpg/adversary/oppose.ipp>
#include <rpg/adversary/sensor_faults.ipp>
