#pragma once

// The whole library, but for rpg/io/checkpoint.hpp and rpg/mpi/collector.hpp, which need others.

#include <rpg/adversary/adversary.hpp>
#include <rpg/adversary/burst.hpp>
#include <rpg/adversary/combined.hpp>
#include <rpg/adversary/episode_attacks.hpp>
#include <rpg/adversary/flip.hpp>
#include <rpg/adversary/lasting_faults.hpp>
#include <rpg/adversary/oppose.hpp>
#include <rpg/adversary/outage.hpp>
#include <rpg/adversary/reward_faults.hpp>
#include <rpg/adversary/sampler_attacks.hpp>
#include <rpg/adversary/sensor_faults.hpp>
#include <rpg/algorithm/evaluate.hpp>
#include <rpg/algorithm/observed.hpp>
#include <rpg/algorithm/ppo.hpp>
#include <rpg/algorithm/sac.hpp>
#include <rpg/algorithm/train.hpp>
#include <rpg/algorithm/trpo.hpp>
#include <rpg/check/check.hpp>
#include <rpg/core/batch.hpp>
#include <rpg/core/env.hpp>
#include <rpg/filter/episode_guard.hpp>
#include <rpg/filter/filter.hpp>
#include <rpg/filter/filtered_cg.hpp>
#include <rpg/linear/npg.hpp>
#include <rpg/linear/pc_pg.hpp>
#include <rpg/linear/sampler.hpp>
#include <rpg/mdp/exact.hpp>
#include <rpg/mdp/instances.hpp>
#include <rpg/policy/categorical.hpp>
#include <rpg/policy/gaussian.hpp>
#include <rpg/regression/projected_gradient.hpp>
#include <rpg/regression/sever.hpp>
#include <rpg/repair/repair.hpp>
#include <rpg/sampling/collector.hpp>
