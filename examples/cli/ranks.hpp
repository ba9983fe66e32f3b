#pragma once

// The processes that mpirun has started, or this one alone.

#include <algorithm>
#include <cstdlib>
#include <optional>
#include <stdexcept>
#include <string>

#ifdef RPG_WITH_MPI
#include <rpg/mpi/collector.hpp>
#else
#include <rpg/sampling/collector.hpp>
#endif

namespace cli {

/// The number in an environment variable, or −1 if it is not set.
inline long launcher_variable(const char* name) {
  const char* text = std::getenv(name);
  return text == nullptr ? -1 : std::strtol(text, nullptr, 10);
}

inline bool launched() {
  return launcher_variable("OMPI_COMM_WORLD_SIZE") >= 0 || launcher_variable("PMI_SIZE") >= 0 ||
         launcher_variable("PMIX_RANK") >= 0;
}

/// How many processes a launcher has started. It is 0 if the launcher does not say.
inline long launched_processes() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}) {
    if (launcher_variable(name) > 0) return launcher_variable(name);
  }
  return launched() ? std::max(0L, launcher_variable("SLURM_STEP_NUM_TASKS")) : 1;
}

#ifdef RPG_WITH_MPI

struct Ranks : rpg::mpi::World {
  /// Starting MPI takes a while and opens sockets, so a process that is alone does without.
  Ranks() : World{launched_processes() == 1 ? MPI_COMM_NULL : MPI_COMM_WORLD} {}

  template <class... Arguments>
  auto collector(const Arguments&... arguments) {
    return rpg::mpi::Collector{*this, arguments...};
  }
};

#else

struct Ranks {
  static int rank() { return 0; }

  static std::optional<std::string> share(const std::string& text = {}) {
    if (launched_processes() > 1 || launcher_variable("PMIX_RANK") > 0)
      throw std::invalid_argument("this rpg was built without MPI, so it runs as one process");
    return text;
  }

  template <class... Arguments>
  static auto collector(const Arguments&... arguments) {
    return rpg::Collector{arguments...};
  }
};

#endif

}  // namespace cli
