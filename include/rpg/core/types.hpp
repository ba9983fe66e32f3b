#pragma once

// GCC 12 raises hundreds of false alarms inside its own AVX headers when Eigen uses them. Reading
// those headers first silences them there and nowhere else.
#if defined(__AVX__) && !defined(__clang__) && defined(__GNUC__) && __GNUC__ == 12
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Warray-bounds"
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#pragma GCC diagnostic ignored "-Wuninitialized"
#include <immintrin.h>
#pragma GCC diagnostic pop
#endif

#include <Eigen/Core>
#include <rpg/core/compiled.hpp>

// The compiler would delete every test for NaN and infinity, and corrupt data would pass unseen.
#if (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__) || defined(_M_FP_FAST)
#error "rpg must see NaN and infinity: drop -ffast-math, or add -fno-finite-math-only after it"
#endif

namespace rpg {

/// Sizes, counts and positions. Signed, as in Eigen.
using Index = Eigen::Index;

/// The networks work in float. Environments, rewards and statistics work in double.
using Vector = Eigen::VectorXf;

/// A float matrix. Where it holds samples, each is a column.
using Matrix = Eigen::MatrixXf;

/// Which choices are allowed in one step. It has an entry for each choice, part after part.
using Mask = Eigen::Array<bool, Eigen::Dynamic, 1>;
/// A Mask in each column.
using Masks = Eigen::Array<bool, Eigen::Dynamic, Eigen::Dynamic>;

/// Read-only views that bind to a vector or matrix, or to a block of one, without a copy.
using VectorView = Eigen::Ref<const Vector>;
using MatrixView = Eigen::Ref<const Matrix>;

}  // namespace rpg
