#pragma once

#include <algorithm>
#include <array>
#include <rpg/core/types.hpp>

// The matrix product of the networks, on Eigen's portable vector instructions. Eigen's own product
// first copies both factors into panels, and leaves its result in memory to be read again. For
// layers of 64 units that can take as long as the arithmetic. This one copies only the left factor,
// and hands over each piece of the result while it is still in the registers, so that the bias and
// the activation cost no further pass.

namespace rpg::detail {

/// A matrix or its transpose, in someone else's memory.
struct Strided {
  static Strided of(const MatrixView& matrix) {
    return {matrix.data(), matrix.rows(), matrix.cols(), 1, matrix.outerStride()};
  }

  /// A column of ones. A product with it sums the left factor's columns.
  static Strided ones(Index rows) {
    static constexpr float one = 1;
    return {&one, rows, 1, 0, 0};
  }

  Strided transpose() const { return {data, cols, rows, across, down}; }
  /// The columns from `col` on.
  Strided from(Index col) const { return {data + col * across, rows, cols - col, down, across}; }

  const float* data;
  Index rows;
  Index cols;
  Index down;    ///< From one row to the next.
  Index across;  ///< From one column to the next.
};

/// Where the columns of a matrix lie. Unlike a reference to the matrix, a copy of this can stay in
/// registers while the matrix is written to.
template <class Float>
struct Columns {
  template <class Dense>
  explicit Columns(Dense& matrix) : data{matrix.data()}, across{matrix.outerStride()} {}

  Float* data;
  Index across;
};

/// A piece of one column of a product.
template <int Size>
struct Piece {
  using Values = Eigen::Array<float, Size, 1>;

  /// The same rows of the column that starts at `top`.
  Eigen::Map<Values> of(float* top) const { return {top + row, values.size()}; }
  Eigen::Map<const Values> of(const float* top) const { return {top + row, values.size()}; }

  /// The same place in a matrix of the product's shape.
  template <class Float>
  auto in(Columns<Float> matrix) const {
    return of(matrix.data + col * matrix.across);
  }

  Index row;
  Index col;
  Eigen::Map<const Values> values;
};

namespace tiles {

namespace simd = Eigen::internal;
using Packet = simd::packet_traits<float>::type;
inline constexpr Index lanes = simd::packet_traits<float>::size;
/// A tile is this many packets by `wide` columns, and takes three quarters of the vector registers.
inline constexpr int packets = EIGEN_ARCH_DEFAULT_NUMBER_OF_REGISTERS >= 32 ? 4 : 2;
inline constexpr int tall = packets * lanes;
inline constexpr int wide = 6;
/// A processor needs about this many sums under way at once to keep its multipliers busy.
inline constexpr int chains = 8;

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wignored-attributes"  // of the packets, as within Eigen
using Square = simd::PacketBlock<Packet, lanes>;
#pragma GCC diagnostic pop

/// Writes the first Cols columns of left × right, summed in registers. `left` has Packets × lanes
/// rows, and its columns lie `across` apart.
template <int Packets, int Cols>
void multiply_tile(const float* left, Index across, Strided right, float* result) {
  Packet tile[Cols * Packets];  // NOLINT(modernize-avoid-c-arrays): std::array drops its alignment
#pragma GCC unroll 24
  for (Packet& sum : tile) sum = simd::pset1<Packet>(0);
  for (Index k = 0; k < right.rows; ++k, left += across, right.data += right.down) {
#pragma GCC unroll 24
    for (int n = 0; n < Cols * Packets; ++n) {
      tile[n] = simd::pmadd(simd::ploadu<Packet>(left + n % Packets * lanes),
                            simd::pset1<Packet>(right.data[n / Packets * right.across]), tile[n]);
    }
  }
#pragma GCC unroll 24
  for (int n = 0; n < Cols * Packets; ++n) simd::pstoreu(result + n * lanes, tile[n]);
}

/// Memory for a band, which the calling thread keeps until its next call. Taken afresh for each
/// product, it would often come from the system, at the cost of a page fault for every 4 kB.
float* room_for(Index size);

/// Copies the rows of `left` from `row` on into a band of Height rows, padded with zeros. In place,
/// columns that lie a power of two apart would push each other out of the first cache.
template <int Height>
void pack(const MatrixView& left, Index row, float* band) {
  using Rows = Eigen::Matrix<float, Height, Eigen::Dynamic>;
  auto packed = Rows::Map(band, Height, left.cols());
  if (const Index rows = left.rows() - row; rows < Height) {
    packed.setZero();
    packed.topRows(rows) = left.bottomRows(rows);
  } else {
    packed = left.middleRows<Height>(row);
  }
}

/// Hands over `rows` rows of the product, for a right factor of at least `wide` columns.
template <int Packets, int Size, class Use>
[[gnu::flatten]] void multiply_band(const float* band, Index row, Index rows, Strided right,
                                    const Use use) {
  constexpr Index height = Packets * lanes;
  alignas(Packet) std::array<float, height * wide> tile;
  for (Index done = 0; done < right.cols; done += wide) {
    const Index col = std::min(done, right.cols - wide);  // The last tile overlaps the one before.
    multiply_tile<Packets, wide>(band, height, right.from(col), tile.data());
    const auto hand_over = [&](Index j) {
      if (col + j >= done) use(Piece<Size>{row, col + j, {&tile[j * height], rows}});
    };
    if constexpr (Size == Eigen::Dynamic) {
      for (Index j = 0; j < wide; ++j) hand_over(j);
    } else {
#pragma GCC unroll 6
      for (Index j = 0; j < wide; ++j) hand_over(j);
    }
  }
}

/// Writes as many rows of left × (the first column of right) from `row` on as suit the registers,
/// and returns their number. It copies nothing, since each number of `left` is read only once.
template <int Packets = chains>
Index multiply_column(const MatrixView& left, Index row, Strided right, float* result) {
  const Index rows = left.rows() - row;
  const float* top = left.data() + row;
  if (rows >= Packets * lanes) {
    multiply_tile<Packets, 1>(top, left.outerStride(), right, result);
    return Packets * lanes;
  }
  if constexpr (Packets > 1) {
    return multiply_column<Packets / 2>(left, row, right, result);
  } else {
    // What a packet reads past the last row does no harm, unless it lies past the whole matrix.
    const Index depth = right.rows;
    const Index unsafe = (lanes - rows - 1) / left.outerStride() + 1;
    right.rows = std::max<Index>(0, depth - unsafe);
    multiply_tile<1, 1>(top, left.outerStride(), right, result);
    for (Index k = right.rows; k < depth; ++k) {
      for (Index i = 0; i < rows; ++i) result[i] += left(row + i, k) * right.data[k * right.down];
    }
    return rows;
  }
}

}  // namespace tiles

/// Calls use(piece) once for every Piece of left × right. `use` should capture by value. With one
/// column on the right, nothing is allocated.
template <class Use>
void multiply(const MatrixView& left, Strided right, const Use& use) {
  using namespace tiles;
  if (right.cols < wide) {
    alignas(Packet) std::array<float, chains * lanes> sums;
    for (Index col = 0; col < right.cols; ++col) {
      for (Index row = 0, rows = 0; row < left.rows(); row += rows) {
        rows = multiply_column(left, row, right.from(col), sums.data());
        if (rows < tall) use(Piece<Eigen::Dynamic>{row, col, {sums.data(), rows}});
        for (Index i = 0; i + tall <= rows; i += tall)
          use(Piece<tall>{row + i, col, {&sums[i], tall}});
      }
    }
    return;
  }
  float* band = room_for(tall * left.cols());
  Index row = 0;
  for (; row + tall <= left.rows(); row += tall) {
    pack<tall>(left, row, band);
    multiply_band<packets, tall>(band, row, tall, right, use);
  }
  if constexpr (packets > 2) {  // With AVX-512, a layer of 32 units is only half a band.
    if (constexpr int half = tall / 2; row + half <= left.rows()) {
      pack<half>(left, row, band);
      multiply_band<packets / 2, half>(band, row, half, right, use);
      row += half;
    }
  }
  for (; row < left.rows(); row += lanes) {
    pack<lanes>(left, row, band);
    multiply_band<1, Eigen::Dynamic>(band, row, std::min(lanes, left.rows() - row), right, use);
  }
}

/// Writes rowᵀ × right + bias. In `multiply`, one row would leave most of each register idle.
void multiply_row(const float* row, const MatrixView& right, float bias, float* result);

/// sum += left × right
void add_product(const MatrixView& left, Strided right, Eigen::Map<Matrix> sum);

/// sum += (left × right)ᵀ, for a sum whose few rows would not fill the vector registers.
void add_transposed_product(const MatrixView& left, Strided right, Eigen::Map<Matrix> sum);

/// A copy of the transpose. Eigen would move the numbers one at a time.
Matrix transposed(const MatrixView& matrix);

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/math/product.ipp>
#endif
