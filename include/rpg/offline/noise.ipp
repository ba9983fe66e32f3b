#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <rpg/math/robust_scale.hpp>
#include <rpg/offline/blind_spot.hpp>
#include <rpg/offline/noise.hpp>
#include <span>
#include <utility>
#include <vector>

// After types.hpp, which must be the first to include Eigen.
#include <Eigen/Cholesky>

namespace rpg::detail {

/// A log in standard units. Each moment is a frame: a column with its readings, actions and reward,
/// and two flags. Empty frames lie between the episodes.
struct Frames {
  static constexpr float missing = -1;
  static constexpr float mended = 1;
  static constexpr double farthest = 6;

  explicit Frames(const LogTable& table)
      : parts{{{0, table.readings, table.values.cols()},
               {table.readings, table.actions, table.values.cols() + 1}}} {
    for (Index e = 0; e + 1 < std::ssize(table.starts); ++e) {
      for (Index row = table.starts[e]; row < table.starts[e + 1]; ++row)
        column_of.push_back(row + (e + 1) * BlindSpot::radius);
    }
    given.setZero(table.values.cols() + 2, column_of.back() + 1 + BlindSpot::radius);
    for (Index j = 0; j < table.values.cols(); ++j) standardise(table.values.col(j), j);
    for (const BlindSpot::Part& part : parts) {
      given.row(part.flag).setConstant(missing);
      for (Index row = 0; row < table.rows(); ++row) {
        const bool is_acted = part.first == 0 || !std::binary_search(table.starts.begin(),
                                                                     table.starts.end(), row + 1);
        if (is_acted && table.values.row(row).segment(part.first, part.size).allFinite())
          given(part.flag, column_of[row]) = 0;
      }
    }
  }

  void standardise(const Eigen::VectorXd& values, Index j) {
    std::vector<double> finite{values.begin(), values.end()};
    std::erase_if(finite, [](double value) { return !std::isfinite(value); });
    const auto [location, scale] =
        finite.empty() ? LocationScale{}
                       : winsorised(Eigen::VectorXd::Map(finite.data(), std::ssize(finite)));
    scales.push_back(scale);
    for (Index row = 0; scale > 0 && row < values.size(); ++row) {
      if (!std::isfinite(values[row])) continue;
      given(j, column_of[row]) =
          static_cast<float>(std::clamp((values[row] - location) / scale, -farthest, farthest));
    }
  }

  std::array<BlindSpot::Part, 2> parts;  ///< The observation and the action.
  std::vector<Index> column_of;          ///< For each row of the table.
  std::vector<double> scales;
  Matrix given;
};

/// The search for noise in one part of the frames.
class NoiseSearch {
 public:
  NoiseSearch(const Frames& frames, BlindSpot::Part part, Rng rng)
      : given_{frames.given}, model_{given_.rows(), part, rng} {
    for (const Index t : frames.column_of) {
      if (given_(part.flag, t) == 0) moments_.push_back(t);
    }
  }

  /// Once a round has found noise, the later ones only estimate it better.
  void run_round(const Matrix& frames) {
    model_.fit(given_, frames, moments_);
    noise_.setZero(model_.part().size, given_.cols());
    double confusion = 0;  // The expected number of moments that are judged wrongly.
    constexpr std::size_t chunk = 256;
    BlindSpot::Judgement judgement;
    for (std::size_t done = 0; done < moments_.size(); done += chunk) {
      const auto some = std::span{moments_}.subspan(done, std::min(chunk, moments_.size() - done));
      model_.judge(given_, frames, some, judgement);
      for (Index i = 0; i < std::ssize(some); ++i) noise_.col(some[i]) = model_.noise(judgement, i);
      confusion += judgement.doubts.min(1 - judgement.doubts).sum();
    }
    has_found_ = has_found_ || is_noise(frames, confusion);
    if (!has_found_) noise_.setZero();
  }

  bool has_found() const { return has_found_; }
  const Matrix& noise() const { return noise_; }
  bool is_noisy(Index t) const { return !noise_.col(t).isZero(0); }

  void mend(Matrix& frames) const {
    const BlindSpot::Part& part = model_.part();
    for (const Index t : moments_) {
      frames.col(t).segment(part.first, part.size) =
          given_.col(t).segment(part.first, part.size) - noise_.col(t);
      frames(part.flag, t) = is_noisy(t) ? Frames::mended : 0;
    }
  }

 private:
  /// Whether what a round has found is noise in the log, and not a part of the plant.
  bool is_noise(const Matrix& frames, double confusion) const {
    std::vector<Index> noisy = moments_;
    std::erase_if(noisy, [&](Index t) { return !is_noisy(t); });
    // Under 2% of the moments do little harm, and may be real events that are too rare to learn.
    if (50 * noisy.size() < moments_.size()) return false;
    // A mixture fits any data, but means nothing unless its two parts can be told apart.
    if (3 * confusion > static_cast<double>(noisy.size())) return false;
    // Noise in a log adds to the variance of what was logged. A shove that acts like an action
    // adds to that of what the plant felt instead: it is a Berkson error.
    const Matrix logged = given_(Eigen::seqN(model_.part().first, model_.part().size), noisy);
    const auto spread = [](const Matrix& x) { return (x.colwise() - x.rowwise().mean()).norm(); };
    if (spread(logged - noise_(Eigen::seqN(0, noise_.rows()), noisy)) > spread(logged))
      return false;
    // A real event leaves a trace on the rest of the log, even one too faint to predict it from.
    constexpr double faintest_trace = 0.02;
    const auto when = [&](Index t) { return Vector::Constant(1, is_noisy(t) ? 1 : 0); };
    const auto how_much = [&](Index t) -> Vector { return noise_.col(t); };
    return explained(frames, moments_, when) < faintest_trace &&
           explained(frames, noisy, how_much) < faintest_trace;
  }

  /// The share of a target's variance that the frames around some moments explain, beyond what μ
  /// does: the partial R², adjusted for the number of regressors. It is 1 for too few moments.
  double explained(const Matrix& frames, const std::vector<Index>& moments,
                   const std::function<Vector(Index)>& target_of) const {
    const Index known = 1 + model_.part().size;
    const Index tested = given_.rows() * (2 * BlindSpot::radius + 1);
    const Index count = std::min<Index>(20'000, std::ssize(moments));
    if (count < 5 * (known + tested)) return 1;
    std::vector<Index> sample(count);
    for (Index i = 0; i < count; ++i) sample[i] = moments[i * std::ssize(moments) / count];
    BlindSpot::Judgement judgement;
    model_.judge(given_, frames, sample, judgement);

    const Index targets = target_of(sample[0]).size();
    Eigen::MatrixXd columns(known + tested + targets, count);
    Vector column(columns.rows());
    for (Index i = 0; i < count; ++i) {
      column << 1, judgement.pass.activations.back().col(i).head(known - 1),
          judgement.inputs.col(i), target_of(sample[i]);
      columns.col(i) = column.cast<double>();
    }
    // A row of the Cholesky factor splits a sum of squares among the regressors, in their order.
    Eigen::MatrixXd products = columns * columns.transpose();
    products.diagonal().array() += 1e-6;
    const Eigen::MatrixXd factor = Eigen::LLT<Eigen::MatrixXd>{products}.matrixL();
    const double total = factor.bottomRightCorner(targets, tested + targets).squaredNorm();
    const double left = factor.bottomRightCorner(targets, targets).squaredNorm();
    return 1 - left / total * static_cast<double>(count - known) /
                   static_cast<double>(count - known - tested);
  }

  const Matrix& given_;
  BlindSpot model_;
  std::vector<Index> moments_;  // The frames that have this part.
  Matrix noise_;
  bool has_found_ = false;
};

RPG_INLINE NoisyRows take_out_noise(LogTable& table, std::uint64_t seed, ThreadPool& pool) {
  const Frames frames{table};
  std::array searches{NoiseSearch{frames, frames.parts[0], stream(seed, Stream::blind_spot, 0)},
                      NoiseSearch{frames, frames.parts[1], stream(seed, Stream::blind_spot, 1)}};
  // Each round predicts from the frames as the last has mended them. Noise in the actions may show
  // only once that in the observations is gone.
  constexpr int rounds_after_a_find = 2;
  Matrix mended = frames.given;
  Index finds = 0;
  for (int left = 1; left > 0; --left) {
    pool.run(2, [&](Index p, Index /*worker*/) { searches[p].run_round(mended); });
    for (const NoiseSearch& search : searches) search.mend(mended);
    const Index before =
        std::exchange(finds, std::ranges::count_if(searches, &NoiseSearch::has_found));
    if (finds > before) left = 1 + rounds_after_a_find;
  }

  const auto take_out = [&](std::size_t p) {
    std::vector<Index> rows;
    for (Index row = 0; row < table.rows(); ++row) {
      const Index t = frames.column_of[row];
      if (!searches[p].is_noisy(t)) continue;
      rows.push_back(row);
      for (Index j = 0; j < frames.parts[p].size; ++j) {
        const Index column = frames.parts[p].first + j;
        table.values(row, column) -= frames.scales[column] * searches[p].noise()(j, t);
      }
    }
    return rows;
  };
  return {take_out(0), take_out(1)};
}

}  // namespace rpg::detail
