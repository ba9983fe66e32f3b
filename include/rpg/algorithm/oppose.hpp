#pragma once

// This path is kept for programs that include it. The contents have moved.

#include <rpg/adversary/oppose.hpp>
