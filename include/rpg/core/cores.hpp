#pragma once

#include <algorithm>
#include <rpg/core/types.hpp>
#include <thread>

#ifdef __linux__
#include <sched.h>
#endif

namespace rpg::detail {

/// The number of cores that this thread may run on. Under Slurm or taskset, that is fewer than the
/// machine has.
inline Index available_cores() {
#ifdef CPU_COUNT
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
#endif
  return std::max<Index>(1, std::thread::hardware_concurrency());
}

}  // namespace rpg::detail
