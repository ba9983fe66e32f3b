#include <rpg/math/product.hpp>

#include "support/catch.hpp"
#include "support/fixtures.hpp"

namespace {

using rpg::detail::Strided;

/// Small whole numbers, whose sums a float holds exactly.
rpg::Matrix whole_numbers(Index rows, Index cols, rpg::Rng& rng) {
  return (3 * fixtures::random_matrix(rows, cols, rng)).array().round();
}

void check_product(const rpg::MatrixView& left, Strided right, const rpg::Matrix& right_values) {
  rpg::Matrix exact = rpg::Matrix::Ones(left.rows(), right.cols);
  rpg::Matrix found = exact;
  rpg::Matrix transposed = exact.transpose();
  for (Index i = 0; i < exact.rows(); ++i) {
    for (Index j = 0; j < exact.cols(); ++j) {
      for (Index k = 0; k < left.cols(); ++k) exact(i, j) += left(i, k) * right_values(k, j);
    }
  }
  rpg::detail::add_product(left, right, {found.data(), left.rows(), right.cols});
  rpg::detail::add_transposed_product(left, right, {transposed.data(), right.cols, left.rows()});
  REQUIRE(found == exact);
  REQUIRE(transposed.transpose() == exact);
}

}  // namespace

TEST_CASE("The tiled product is exact at every size, and of blocks and transposes") {
  rpg::Rng rng{1};
  for (Index rows = 1; rows <= 17 * rpg::detail::tiles::lanes; ++rows) {
    for (const Index depth : {Index{1}, 2 + rng.below(40)}) {
      const Index cols = 1 + rng.below(20);
      CAPTURE(rows, depth, cols);
      const rpg::Matrix right = whole_numbers(depth, cols, rng);
      check_product(whole_numbers(rows, depth, rng), Strided::of(right), right);

      // What lies between the columns is read, but must not count.
      rpg::Matrix padded = rpg::Matrix::Constant(rows + 3, depth, NAN);
      padded.bottomRows(rows) = whole_numbers(rows, depth, rng);
      const rpg::Matrix wide = whole_numbers(cols + 2, depth, rng);
      check_product(padded.bottomRows(rows), Strided::of(wide.topRows(cols)).transpose(),
                    wide.topRows(cols).transpose());
    }
  }
}

TEST_CASE("The product of one row is exact at every length") {
  rpg::Rng rng{1};
  for (Index depth = 1; depth <= 3 * rpg::detail::tiles::lanes + 1; ++depth) {
    const rpg::Matrix row = whole_numbers(1, depth, rng);
    rpg::Matrix padded = rpg::Matrix::Constant(depth + 3, 1 + rng.below(20), NAN);
    padded.topRows(depth) = whole_numbers(depth, padded.cols(), rng);
    rpg::Matrix found(1, padded.cols());
    rpg::detail::multiply_row(row.data(), padded.topRows(depth), 7, found.data());
    for (Index j = 0; j < found.cols(); ++j) {
      float exact = 7;
      for (Index k = 0; k < depth; ++k) exact += row(k) * padded(k, j);
      CHECK(found(j) == exact);
    }
  }
}

TEST_CASE("The tiled transpose is exact at every size") {
  rpg::Rng rng{1};
  for (Index rows = 1; rows <= 2 * rpg::detail::tiles::lanes + 1; ++rows) {
    const rpg::Matrix all = whole_numbers(rows + 1, 1 + rng.below(40), rng);
    CHECK(rpg::detail::transposed(all.topRows(rows)) == all.topRows(rows).transpose());
  }
}
