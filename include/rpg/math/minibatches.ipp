#pragma once

#include <algorithm>
#include <rpg/math/minibatches.hpp>

namespace rpg::detail {

RPG_INLINE void gather(const Matrix& all, std::span<const Index> columns, Matrix& chosen) {
  chosen.resize(all.rows(), std::ssize(columns));
  for (Index i = 0; i < chosen.cols(); ++i)
    std::copy_n(all.col(columns[i]).data(), all.rows(), chosen.col(i).data());
}

}  // namespace rpg::detail
