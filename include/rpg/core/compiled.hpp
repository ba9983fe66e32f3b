#pragma once

// The two ways to build rpg. A header declares its functions, and the .ipp file beside it has their
// bodies. By default the header includes that file, and the bodies are inline. The CMake target
// rpg::compiled defines RPG_COMPILED instead, and builds them once from the files in rpg/compiled.
//
// The bodies of templates stay visible either way, for a user's own types. `extern template` names
// the instances that rpg::compiled holds.

#include <Eigen/Core>

#ifdef RPG_COMPILED
#define RPG_INLINE
#else
#define RPG_INLINE inline
#endif

// The folder io needs nlohmann-json, so rpg::compiled holds it only where that was found.
#ifdef RPG_COMPILED_IO
#define RPG_IO_INLINE
#else
#define RPG_IO_INLINE inline
#endif

#ifdef RPG_COMPILED
namespace rpg::detail {

/// Flags such as -march and -fsanitize=address decide how Eigen aligns and frees a matrix. Code
/// that was built with other flags would crash on it, or give wrong numbers. rpg::compiled defines
/// this function for its own flags alone, so that such a program does not link, and the error says
/// why.
template <int EigenVersion, int VectorBytes, int Alignment, bool UsesPlainMalloc>
struct EigenSettings {
  static bool build_rpg_compiled_with_the_same_flags_as_this_file();
};

using OwnEigenSettings = EigenSettings<100 * EIGEN_WORLD_VERSION + EIGEN_MAJOR_VERSION,
                                       sizeof(Eigen::internal::packet_traits<float>::type),
                                       EIGEN_MAX_ALIGN_BYTES, EIGEN_MALLOC_ALREADY_ALIGNED != 0>;

[[maybe_unused]] static const bool flags_match =
    OwnEigenSettings::build_rpg_compiled_with_the_same_flags_as_this_file();

}  // namespace rpg::detail
#endif
