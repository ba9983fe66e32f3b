// The part of rpg::compiled that holds the folder repair.

#include <rpg/repair/repair.ipp>
#include <rpg/repair/report.ipp>
