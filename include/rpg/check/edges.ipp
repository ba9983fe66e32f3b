#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/check/edges.hpp>
#include <utility>

namespace rpg::detail::logs {

RPG_INLINE Edges::Edges(const Residuals& residuals, Index column, Rows rows, double least) {
  constexpr Index reach = 10;
  Eigen::Vector<double, 2 * reach> tooth;
  for (Index i = 0; i < reach; ++i) {
    tooth[reach + i] = static_cast<double>(reach - i) / (2 * reach);
    tooth[reach - 1 - i] = -tooth[reach + i];
  }
  double information = 0;
  for (Index a = 0; a < 2 * reach; ++a) {
    for (Index b = 0; b < 2 * reach; ++b)
      information += tooth[a] * tooth[b] * residuals.precision(column, std::abs(a - b));
  }

  const Eigen::VectorXd scores = residuals.scores(rows, column);
  Eigen::VectorXd sizes = Eigen::VectorXd::Zero(rows.size());
  const Index stride = 1 + rows.size() / 8192;
  for (Index i = reach; i + reach <= rows.size(); ++i) {
    sizes[i] = tooth.dot(scores.segment<2 * reach>(i - reach)) / information;
    if (i % stride == 0 && !residuals.table().unknown(rows.first + i, column))
      sample.push_back(std::abs(sizes[i]));
  }
  error = std::max(1 / std::sqrt(information), quantile(sample, 0.75) / normal_size_75);
  for (double& size : sample) size /= error;

  for (Index i = reach; i + reach <= rows.size(); ++i) {
    if (std::abs(sizes[i]) < least * error) continue;
    const Eigen::Vector<double, 2 * reach> near = sizes.segment<2 * reach>(i - reach) / sizes[i];
    if (near.maxCoeff() <= 1 && near.segment<5>(reach - 2).minCoeff() > -0.5)
      all.push_back({rows.first + i, sizes[i]});
  }
}

RPG_INLINE JumpHabits::JumpHabits(const Residuals& residuals, ThreadPool& pool)
    : is_coupled_{residuals.model().is_coupled}, sizes_(residuals.table().columns()) {
  pool.run(std::ssize(sizes_), [&](Index j, Index /*worker*/) {
    if (!residuals.table().is_lively(j)) return;
    const Edges edges{residuals, j, residuals.table().all(), 5};
    const auto level = [&](Index first) {
      const auto values = residuals.table().values.col(j).segment<9>(first);
      return quantile({values.begin(), values.end()}, 0.5);
    };
    for (const auto [row, size] : edges.all) {
      const auto near = residuals.table().values.col(j).segment<18>(row - 9);
      // A larger spike nearby also looks like a jump.
      const bool is_clear = near.maxCoeff() - near.minCoeff() < 2.5 * std::abs(size);
      if (is_clear && (level(row) - level(row - 9)) / size > 0.5)
        sizes_[j].push_back(std::abs(size));
    }
    std::sort(sizes_[j].begin(), sizes_[j].end());
  });
}

RPG_INLINE Index JumpHabits::count(Index column, double least, double most) const {
  return std::ranges::upper_bound(sizes_[column], most) -
         std::ranges::lower_bound(sizes_[column], least);
}

}  // namespace rpg::detail::logs
