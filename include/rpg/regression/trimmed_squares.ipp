#pragma once

#include <rpg/math/location_scale.hpp>
#include <rpg/regression/trimmed_squares.hpp>
#include <span>

namespace rpg::detail {

RPG_INLINE std::vector<Index> smallest(const Eigen::VectorXd& sizes, std::vector<Index> rows,
                                       Index count) {
  std::ranges::nth_element(rows, rows.begin() + count - 1, {}, [&](Index row) {
    return std::pair{sizes[row], row};
  });
  rows.resize(count);
  std::ranges::sort(rows);
  return rows;
}

}  // namespace rpg::detail
