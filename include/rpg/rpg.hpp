#pragma once

// The whole library.

#include <rpg/adversary/adversary.hpp>
#include <rpg/adversary/flip.hpp>
#include <rpg/algorithm/train.hpp>
#include <rpg/algorithm/trpo.hpp>
#include <rpg/core/batch.hpp>
#include <rpg/core/env.hpp>
#include <rpg/filter/filter.hpp>
#include <rpg/filter/filtered_cg.hpp>
#include <rpg/policy/categorical.hpp>
#include <rpg/policy/gaussian.hpp>
#include <rpg/sampling/collector.hpp>
