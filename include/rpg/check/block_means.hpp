#pragma once

#include <rpg/check/autoregression.hpp>
#include <rpg/check/table.hpp>
#include <vector>

namespace rpg::detail::logs {

/// One sensor's estimated errors, in the blocks of rows where it has readings.
struct BlockErrors {
  Index size() const { return std::ssize(blocks); }
  double time_of(Index i) const { return static_cast<double>((2 * blocks[i] + 1) * length) / 2; }

  /// An error that ends before the log does may fill only a part of its last block.
  Index end_of_whole(Rows run) const {
    return run.end < size() && run.size() > 2 ? run.end - 1 : run.end;
  }

  /// The ramp that ends with a run of these blocks, by least squares.
  Ramp fit_ramp(Rows run) const;

  Index length = 0;             ///< Of a block.
  Eigen::VectorXd signature{};  ///< What an error of 1 adds to the means.
  std::vector<Index> blocks{};
  std::vector<double> values{};
  double deviation = 0;  ///< Of the values, while the sensor is sound.
};

/// Each equation's mean residual in each block of rows, in units of their own scatter over the log.
/// It is a view: the arguments must outlive it.
///
/// An error b in a sensor adds b D to a block's means, where D has the sums of the sensor's weights
/// in each equation. So each block has an estimate of b, by least squares.
class BlockMeans {
 public:
  static constexpr Index fewest_blocks = 20;

  BlockMeans(const Table& table, const Autoregression& steady, Index length, ThreadPool& pool);

  double at(Index block, Index equation) const { return means_(block, equation); }
  double time_of(Index block) const { return static_cast<double>((2 * block + 1) * length_) / 2; }

  /// There are none if the sensor has readings in too few blocks.
  BlockErrors errors_of(Index j) const;

  void subtract(const BlockErrors& errors, const Ramp& ramp);

 private:
  void average(Index e);

  const Table& table_;
  const Autoregression& steady_;
  Index length_;
  Eigen::MatrixXd means_;
  Eigen::ArrayXX<bool> is_read_;
  Eigen::VectorXd units_;
};

}  // namespace rpg::detail::logs

#ifndef RPG_COMPILED
#include <rpg/check/block_means.ipp>
#endif
