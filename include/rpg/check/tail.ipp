#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/check/tail.hpp>
#include <rpg/core/types.hpp>

namespace rpg::detail::logs {

RPG_INLINE TailFit::TailFit() {
  constexpr double normal = 1000;
  for (const double nu : {normal, 20.0, 10.0, 6.0, 4.0, 3.0, 2.0, 1.5, 1.0}) {
    // A heavy tail needs evidence, or it would explain a few faults away.
    for (int step = -16; step <= 24; ++step)
      nulls_.emplace_back(student(nu, std::exp(0.08 * step))).log_prior = nu < normal ? -3 : 0;
  }
}

RPG_INLINE double TailFit::size_of(int bin) { return std::exp(width * (bin - 0.5)); }

RPG_INLINE int TailFit::bin_of(double size) {
  return size >= 1 ? static_cast<int>(std::min(1 + std::log(size) / width, bins - 1.0)) : 0;
}

RPG_INLINE TailFit::Null TailFit::student(double nu, double scale) {
  const auto density = [&](double size) {
    return std::pow(1 + size * size / (scale * scale * nu), -(nu + 1) / 2);
  };
  Null null;
  constexpr int parts = 16;
  for (int part = 0; part < parts; ++part) null.shares[0] += density((part + 0.5) / parts) / parts;
  double total = null.shares[0];
  for (int b = 1; b < bins; ++b) total += null.shares[b] = density(size_of(b)) * size_of(b) * width;
  for (double& share : null.shares) share /= total;
  return null;
}

RPG_INLINE double TailFit::least_false_size(const std::vector<double>& sizes) const {
  constexpr double least = 4.5;
  constexpr double odds = 3;
  const int first_false = bin_of(4);
  const double per_false_bin = 1.0 / (bins - first_false);

  std::array<double, bins> counts{};
  for (const double size : sizes) ++counts[bin_of(size)];

  double best = -HUGE_VAL;
  const Null* honest = nulls_.data();
  double false_share = 0;
  for (const Null& null : nulls_) {
    double bulk = null.log_prior;
    double in_bulk = 0;
    for (int b = 0; b < first_false; ++b) {
      bulk += counts[b] * std::log(null.shares[b] + 1e-300);
      in_bulk += counts[b];
    }
    for (const double share : {3e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.2}) {
      double fit = bulk + in_bulk * std::log1p(-share);
      for (int b = first_false; b < bins; ++b) {
        if (counts[b] > 0)
          fit += counts[b] * std::log(std::lerp(null.shares[b], per_false_bin, share));
      }
      if (fit > best) best = fit, honest = &null, false_share = share;
    }
  }
  int bin = bins;
  while (bin > first_false && false_share * per_false_bin > odds * honest->shares[bin - 1]) --bin;
  return std::max(least, size_of(bin));
}

}  // namespace rpg::detail::logs
