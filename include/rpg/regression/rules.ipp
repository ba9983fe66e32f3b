#pragma once

#include <cmath>
#include <rpg/math/location_scale.hpp>
#include <rpg/math/trim.hpp>
#include <rpg/regression/rules.hpp>
#include <utility>
#include <vector>

namespace rpg {

RPG_INLINE Index TrimFraction::to_remove(const SeverRound& round, Rng& /*rng*/) const {
  return detail::share_in_round(per_round * eps, round.samples, round.number);
}

RPG_INLINE Index VarianceThreshold::to_remove(const SeverRound& round, Rng& rng) const {
  const double clean = sigma ? *sigma : 2 * noise_of(round) * spread_of(round);
  const double margin = std::sqrt(slack.value_or(sigma || noise ? 1.25 : 3));
  if (rms(round.distances) <= margin * clean) return 0;
  const double threshold = std::sqrt(rng.uniform(floor, 1)) * round.distances.maxCoeff();
  return (round.distances.array() >= threshold).count();
}

RPG_INLINE double VarianceThreshold::rms(const Eigen::VectorXd& x) {
  return x.stableNorm() / std::sqrt(static_cast<double>(x.size()));
}

/// The RMS of the normal distribution that has the same median size.
RPG_INLINE double VarianceThreshold::robust_rms(const Eigen::VectorXd& x) {
  std::vector<double> sizes(x.size());
  for (Index i = 0; i < x.size(); ++i) sizes[i] = std::abs(x[i]);
  return detail::median(std::move(sizes)) / detail::normal_median_size;
}

RPG_INLINE double VarianceThreshold::noise_of(const SeverRound& round) const {
  return noise ? *noise : round.noise ? *round.noise : robust_rms(round.residuals);
}

RPG_INLINE double VarianceThreshold::spread_of(const SeverRound& round) const {
  const double all = rms(round.projections);
  if (noise || round.noise) return std::min(all, round.spread.value_or(all));
  // Corrupt rows can inflate the RMS. But if v picks out an indicator feature, most rows have no
  // part in it, and the median says nothing.
  const double most = robust_rms(round.projections);
  return most > 0.1 * round.typical_projection ? std::min(all, most) : all;
}

}  // namespace rpg
