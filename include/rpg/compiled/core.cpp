// The part of rpg::compiled that holds the folder core.

#include <rpg/core/archive.ipp>
#include <rpg/core/batch.ipp>
#include <rpg/core/spaces.ipp>
#include <rpg/core/thread_pool.ipp>

namespace rpg::detail {

template <int EigenVersion, int VectorBytes, int Alignment, bool UsesPlainMalloc>
bool EigenSettings<EigenVersion, VectorBytes, Alignment,
                   UsesPlainMalloc>::build_rpg_compiled_with_the_same_flags_as_this_file() {
  return true;
}

template bool OwnEigenSettings::build_rpg_compiled_with_the_same_flags_as_this_file();

}  // namespace rpg::detail
