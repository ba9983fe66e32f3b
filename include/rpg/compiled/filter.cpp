// The part of rpg::compiled that holds the folder filter.

#include <rpg/filter/consensus.ipp>
#include <rpg/filter/episode_guard.ipp>
#include <rpg/filter/episode_stats.ipp>
#include <rpg/filter/filtered_cg.ipp>
#include <rpg/filter/guard_history.ipp>
#include <rpg/filter/profile.ipp>
#include <rpg/filter/stakes.ipp>
#include <rpg/filter/verdict.ipp>
