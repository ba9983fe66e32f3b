#pragma once

#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <rpg/core/errors.hpp>
#include <rpg/core/types.hpp>
#include <utility>
#include <vector>

namespace rpg {

/// Random numbers: Blackman and Vigna's xoshiro256++. The distributions are written out here,
/// because those of the standard library differ between vendors.
class Rng {
 public:
  using result_type = std::uint64_t;

  /// Each (seed, stream, index) starts an unrelated sequence.
  explicit Rng(std::uint64_t seed, std::uint64_t stream = 0, std::uint64_t index = 0) {
    std::uint64_t key = mix(mix(mix(seed) + stream) + index);
    for (auto& word : state_) word = key = mix(key);
  }

  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return ~result_type{0}; }

  /// 64 random bits.
  result_type operator()() {
    auto& [a, b, c, d] = state_;
    const result_type bits = std::rotl(a + d, 23) + a;
    const result_type shifted = b << 17U;
    c ^= a;
    d ^= b;
    b ^= c;
    a ^= d;
    c ^= shifted;
    d = std::rotl(d, 45);
    return bits;
  }

  /// Uniform in [0, 1).
  double uniform() { return static_cast<double>((*this)() >> 11U) * 0x1p-53; }

  /// Uniform between `low` and `high`.
  double uniform(double low, double high) { return low + (high - low) * uniform(); }

  /// Standard normal, by Marsaglia's polar method.
  double normal() {
    for (;;) {
      const double x = uniform(-1, 1);
      const double y = uniform(-1, 1);
      const double radius = x * x + y * y;
      if (radius > 0 && radius < 1) return x * std::sqrt(-2 * std::log(radius) / radius);
    }
  }

  /// Uniform over 0, 1, …, count − 1.
  Index below(Index count) {
    detail::require_in("Rng::below: count", count, detail::at_least_one);
    const auto bound = static_cast<result_type>(count);
    const result_type mask = std::bit_ceil(bound) - 1;
    for (;;) {
      if (const result_type draw = (*this)() & mask; draw < bound) return static_cast<Index>(draw);
    }
  }

 private:
  /// One step of SplitMix64.
  static constexpr std::uint64_t mix(std::uint64_t x) {
    x += 0x9e3779b97f4a7c15U;
    x = (x ^ (x >> 30U)) * 0xbf58476d1ce4e5b9U;
    x = (x ^ (x >> 27U)) * 0x94d049bb133111ebU;
    return x ^ (x >> 31U);
  }

  std::array<std::uint64_t, 4> state_{};
};

namespace detail {

/// Who draws from a seed. Separate streams keep one party's draws from shifting another's.
enum class Stream {
  environment = 1,
  action,
  attack,
  policy_weights,
  critic_weights,
  minibatches,
  regression,
  policy_minibatches,
  evaluation,
  faults,
  reward_model,
  replay,
  reward_units,
  plant_model,
  evaluation_faults,
  blind_spot,
  stretches,
  cloning
};

inline Rng stream(std::uint64_t seed, Stream who, Index index = 0) {
  return Rng{seed, static_cast<std::uint64_t>(who), static_cast<std::uint64_t>(index)};
}

/// Fisher and Yates's shuffle. A place is drawn by scaling, since Rng::below's rejections are slow.
inline void shuffle(std::vector<Index>& order, Rng& rng) {
  for (Index i = std::ssize(order) - 1; i > 0; --i)
    std::swap(order[i], order[static_cast<Index>(rng.uniform() * static_cast<double>(i + 1))]);
}

}  // namespace detail
}  // namespace rpg
