// The part of rpg::compiled that holds the folder offline.

#include <rpg/offline/blind_spot.ipp>
#include <rpg/offline/clone.ipp>
#include <rpg/offline/defended_log.ipp>
#include <rpg/offline/improvement.ipp>
#include <rpg/offline/learn.ipp>
#include <rpg/offline/log_rows.ipp>
#include <rpg/offline/log_table.ipp>
#include <rpg/offline/noise.ipp>
#include <rpg/offline/report.ipp>
