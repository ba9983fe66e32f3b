#pragma once

#include <algorithm>
#include <array>
#include <rpg/core/types.hpp>

// The matrix product of the networks, on Eigen's portable vector instructions. Eigen's own product
// first copies both factors into panels, and leaves its result in memory to be read again. For
// layers of 64 units that can take as long as the arithmetic. This one reads the factors in place,
// and hands over each piece of the result while it is still in the first cache.

namespace rpg::detail {

/// A matrix or its transpose, in someone else's memory.
struct Strided {
  static Strided of(const MatrixView& matrix) {
    return {matrix.data(), matrix.rows(), matrix.cols(), 1, matrix.outerStride()};
  }

  Strided transpose() const { return {data, cols, rows, across, down}; }

  const float* data;
  Index rows;
  Index cols;
  Index down;    ///< From one row to the next.
  Index across;  ///< From one column to the next.
};

/// Asks for a stretch of a later column. A large batch comes from main memory, and the processor
/// does not look far enough ahead by itself. Unless this is inlined, GCC finds it idle and drops
/// it.
EIGEN_ALWAYS_INLINE void look_ahead(const float* column, Index stride, Index columns_left,
                                    Index size) {
  constexpr Index ahead = 18;
  constexpr Index cache_line = 16;
  if (columns_left <= ahead) return;
  for (Index i = 0; i < size; i += cache_line) {
#ifdef __GNUC__
    __builtin_prefetch(column + ahead * stride + i);
#endif
  }
}

/// A piece of one column of a product.
template <int Size>
struct Piece {
  using Values = Eigen::Array<float, Size, 1>;

  /// The same rows of the column that starts at `top`.
  Eigen::Map<Values> of(float* top) const { return {top + row, values.size()}; }
  Eigen::Map<const Values> of(const float* top) const { return {top + row, values.size()}; }

  /// The same place in a matrix of the product's shape.
  template <class Dense>
  auto in(Dense& matrix) const {
    auto* top = matrix.data() + col * matrix.outerStride();
    look_ahead(top + row, matrix.outerStride(), matrix.cols() - col, values.size());
    return of(top);
  }

  Index row;
  Index col;
  Eigen::Map<const Values> values;
};

namespace tiles {

namespace simd = Eigen::internal;
using Packet = simd::packet_traits<float>::type;
inline constexpr Index lanes = simd::packet_traits<float>::size;
/// A tile is this many packets by 6 columns, and so takes three quarters of the vector registers.
inline constexpr int packets = EIGEN_ARCH_DEFAULT_NUMBER_OF_REGISTERS >= 32 ? 4 : 2;
inline constexpr int tall = packets * lanes;

/// Rows of the left factor, which are read in whole packets. What is read past the last row does no
/// harm, except where it would lie past the whole matrix: those columns are read from a copy.
struct Band {
  Band(const MatrixView& left, Index row, Index height)
      : data{left.data() + row}, across{left.outerStride()}, depth{left.cols()}, safe{depth} {
    const Index size = (depth - 1) * across + left.rows() - row;
    while (safe > 0 && (safe - 1) * across + height > size) --safe;
    if (safe < depth) std::copy(data + safe * across, data + size, last.begin());
  }

  const float* data;
  Index across;
  Index depth;
  Index safe;
  std::array<float, 2 * lanes> last{};
};

/// Writes the first Cols columns of band × right, summed in registers.
template <int Packets, int Cols>
void multiply_tile(const Band& band, Strided right, float* result) {
  Packet tile[Cols * Packets];  // NOLINT(modernize-avoid-c-arrays): std::array drops its alignment
#pragma GCC unroll 24
  for (Packet& sum : tile) sum = simd::pset1<Packet>(0);
  const float* left = band.data;
  for (Index k = 0; k < band.depth; ++k, left += band.across, right.data += right.down) {
    if (Packets == 1 && k == band.safe) left = band.last.data();
#pragma GCC unroll 24
    for (int n = 0; n < Cols * Packets; ++n) {
      tile[n] = simd::pmadd(simd::ploadu<Packet>(left + n % Packets * lanes),
                            simd::pset1<Packet>(right.data[n / Packets * right.across]), tile[n]);
    }
  }
#pragma GCC unroll 24
  for (int n = 0; n < Cols * Packets; ++n) simd::pstoreu(result + n * lanes, tile[n]);
}

/// The same for the widest tile that fits from column `col` on. Returns its width.
template <int Packets, int Cols>
Index multiply_widest(const Band& band, Strided right, Index col, float* result) {
  if constexpr (Cols > 1) {
    if (col + Cols > right.cols)
      return multiply_widest<Packets, Cols / 2>(band, right, col, result);
  }
  right.data += col * right.across;
  multiply_tile<Packets, Cols>(band, right, result);
  return Cols;
}

template <int Packets, int Cols, class Use>
void multiply_band(const MatrixView& left, Index row, Strided right, const Use& use) {
  constexpr Index height = Packets * lanes;
  const Band band{left, row, height};
  const Index rows = std::min(height, left.rows() - row);
  alignas(Packet) std::array<float, height * Cols> tile;
  for (Index col = 0; col < right.cols;) {
    const Index width = multiply_widest<Packets, Cols>(band, right, col, tile.data());
    for (Index j = 0; j < width; ++j, ++col) {
      if (row == 0 && right.down == 1)
        look_ahead(right.data + col * right.across, right.across, right.cols - col, right.rows);
      use(Piece<(Packets > 1 ? tall : Eigen::Dynamic)>{row, col, {&tile[j * height], rows}});
    }
  }
}

}  // namespace tiles

/// Calls use(piece) once for every Piece of left × right.
template <class Use>
void multiply(const MatrixView& left, Strided right, const Use& use) {
  using namespace tiles;
  Index row = 0;
  for (; row + tall <= left.rows(); row += tall) multiply_band<packets, 6>(left, row, right, use);
  for (; row < left.rows(); row += lanes) multiply_band<1, 8>(left, row, right, use);
}

/// sum += left × right
inline void add_product(const MatrixView& left, Strided right, Eigen::Map<Matrix> sum) {
  multiply(left, right, [&](const auto& piece) { piece.in(sum) += piece.values; });
}

/// sum += (left × right)ᵀ, for a sum whose few rows would not fill the vector registers.
inline void add_transposed_product(const MatrixView& left, Strided right, Eigen::Map<Matrix> sum) {
  multiply(left, right, [&](const auto& piece) {
    for (Index i = 0; i < piece.values.size(); ++i)
      sum(piece.col, piece.row + i) += piece.values[i];
  });
}

}  // namespace rpg::detail
