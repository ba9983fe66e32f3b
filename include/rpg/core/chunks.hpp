#pragma once

#include <algorithm>
#include <rpg/core/thread_pool.hpp>
#include <rpg/core/types.hpp>
#include <vector>

// Loops over the columns of a batch. How the columns are split, and the order of every sum, depend
// on their number alone: that is why the number of threads never changes a result.

namespace rpg::detail {

/// A run of columns, few enough for their activations to stay in cache.
struct Chunk {
  static constexpr Index width = 256;

  static Index count(Index columns) { return (columns + width - 1) / width; }
  static Chunk at(Index index, Index columns) {
    return {index, index * width, std::min(width, columns - index * width)};
  }

  auto columns(const Matrix& matrix) const { return matrix.middleCols(first, size); }
  template <class AnyVector>
  auto segment(AnyVector& vector) const {
    return vector.segment(first, size);
  }

  Index index;
  Index first;
  Index size;
};

/// Calls visit(chunk, worker) for every chunk.
template <class Visit>
void for_each_chunk(ThreadPool& pool, Index columns, const Visit& visit) {
  pool.run(Chunk::count(columns),
           [&](Index index, Index worker) { visit(Chunk::at(index, columns), worker); });
}

/// The sum of what add(chunk, worker, sum) adds for every chunk, a vector of `size` numbers.
/// `partial_sums` is scratch space.
template <class Sum, class Add>
Sum sum_over_chunks(ThreadPool& pool, Index columns, Index size, std::vector<Sum>& partial_sums,
                    const Add& add) {
  // A partial sum for each chunk would take memory in proportion to samples × parameters.
  constexpr Index most_lanes = 32;
  const Index chunks = Chunk::count(columns);
  const Index lanes = std::min(chunks, most_lanes);
  partial_sums.resize(lanes);
  pool.run(lanes, [&](Index lane, Index worker) {
    partial_sums[lane].setZero(size);
    for (Index index = lane; index < chunks; index += lanes) {
      add(Chunk::at(index, columns), worker, partial_sums[lane]);
    }
  });
  Sum total = Sum::Zero(size);
  for (const Sum& partial : partial_sums) total += partial;
  return total;
}

}  // namespace rpg::detail
