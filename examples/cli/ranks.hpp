#pragma once

// The processes that mpirun has started, or this one alone.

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

/// Starting MPI takes a while and opens sockets, so it is done only under a launcher.
inline bool launched() {
  return std::getenv("OMPI_COMM_WORLD_SIZE") != nullptr || std::getenv("PMI_SIZE") != nullptr ||
         std::getenv("PMIX_RANK") != nullptr;
}

#ifdef RPG_WITH_MPI

struct Ranks : rpg::mpi::World {
  Ranks() : World{launched() ? MPI_COMM_WORLD : MPI_COMM_NULL} {}

  template <class... Arguments>
  auto collector(const Arguments&... arguments) {
    return rpg::mpi::Collector{*this, arguments...};
  }
};

#else

struct Ranks {
  static int rank() { return 0; }

  static std::optional<std::string> share(const std::string& text = {}) {
    if (launched()) throw std::invalid_argument("this rpg was built without MPI");
    return text;
  }

  template <class... Arguments>
  static auto collector(const Arguments&... arguments) {
    return rpg::Collector{arguments...};
  }
};

#endif

}  // namespace cli
