#pragma once

#include <rpg/math/product.hpp>

namespace rpg::detail {

RPG_INLINE float* tiles::room_for(Index size) {
  thread_local Vector room;
  if (room.size() < size) room.resize(size);
  return room.data();
}

RPG_INLINE void multiply_row(const float* row, const MatrixView& right, float bias, float* result) {
  using namespace tiles;
  const Index depth = right.rows();
  const Index whole = depth / lanes * lanes;
  const Columns<const float> columns{right};
  for (Index col = 0, cols = right.cols(); col < cols; ++col) {
    const float* column = columns.data + col * columns.across;
    auto sums = simd::pset1<Packet>(0);
    for (Index k = 0; k < whole; k += lanes)
      sums = simd::pmadd(simd::ploadu<Packet>(row + k), simd::ploadu<Packet>(column + k), sums);
    float sum = simd::predux(sums);
    for (Index k = whole; k < depth; ++k) sum += row[k] * column[k];
    result[col] = sum + bias;
  }
}

RPG_INLINE void add_product(const MatrixView& left, Strided right, Eigen::Map<Matrix> sum) {
  multiply(left, right,
           [to = Columns<float>{sum}](const auto& piece) { piece.in(to) += piece.values; });
}

RPG_INLINE void add_transposed_product(const MatrixView& left, Strided right,
                                       Eigen::Map<Matrix> sum) {
  multiply(left, right, [to = Columns<float>{sum}](const auto& piece) {
    for (Index i = 0; i < piece.values.size(); ++i)
      to.data[(piece.row + i) * to.across + piece.col] += piece.values[i];
  });
}

RPG_INLINE Matrix transposed(const MatrixView& matrix) {
  using namespace tiles;
  Matrix result(matrix.cols(), matrix.rows());
  const Index rows = matrix.rows() / lanes * lanes;
  const Index cols = matrix.cols() / lanes * lanes;
  const Columns<const float> from{matrix};
  const Columns<float> to{result};
  for (Index i = 0; i < rows; i += lanes) {
    for (Index j = 0; j < cols; j += lanes) {
      Square block;
#pragma GCC unroll 16
      for (Index n = 0; n < lanes; ++n)
        block.packet[n] = simd::ploadu<Packet>(from.data + (j + n) * from.across + i);
      simd::ptranspose(block);
#pragma GCC unroll 16
      for (Index n = 0; n < lanes; ++n)
        simd::pstoreu(to.data + (i + n) * to.across + j, block.packet[n]);
    }
  }
  for (Index i = 0; i < matrix.rows(); ++i) {
    for (Index j = i < rows ? cols : 0; j < matrix.cols(); ++j) result(j, i) = matrix(i, j);
  }
  return result;
}

}  // namespace rpg::detail
