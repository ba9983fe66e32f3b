// The commands that read a log, in a build that has no libcsv.

#include <stdexcept>

#include "cli/commands.hpp"

namespace cli {

constexpr const char* no_libcsv =
    "this rpg was built without libcsv; install libcsv-dev and build it again";

int run(const CheckLog& /*command*/) { throw std::runtime_error(no_libcsv); }
int run(const TrainOnLog& /*command*/) { throw std::runtime_error(no_libcsv); }

}  // namespace cli
