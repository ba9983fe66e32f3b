#pragma once

// This path is kept for programs that include it. RewardRange is now in rpg/repair/options.hpp.

#include <rpg/filter/episode_guard.hpp>
