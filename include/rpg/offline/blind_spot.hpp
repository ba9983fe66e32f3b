#pragma once

#include <rpg/core/rng.hpp>
#include <rpg/core/types.hpp>
#include <rpg/math/adam.hpp>
#include <rpg/policy/mlp.hpp>
#include <span>
#include <vector>

namespace rpg::detail {

/// A blind-spot network (Laine et al., 2019). It predicts one part x of a moment, its observation
/// or its action, from all else in the frames around it. Its model is the mixture
///
///     (1 − p) Πⱼ t₅(xⱼ; μⱼ, sⱼ) + p Πⱼ N(xⱼ; μⱼ, sⱼ² + τⱼ²),
///
/// in which a share p of the moments have noise of size τ. The network gives μ and s, and p and τ
/// follow by online EM. A real event leaves its mark on the other frames, and so is predicted.
class BlindSpot {
 public:
  /// It reads this many frames on either side.
  static constexpr Index radius = 2;

  /// Where the part lies in a frame. A frame's `flag` says whether the part is missing or mended.
  struct Part {
    Index first;
    Index size;
    Index flag;
  };

  /// What it makes of some moments. Each is a column.
  struct Judgement {
    Matrix inputs;
    Eigen::ArrayXXf misses;      ///< x − μ
    Eigen::ArrayXXf deviations;  ///< s
    Eigen::ArrayXXf variances;   ///< s² + τ²
    Eigen::ArrayXf doubts;       ///< The posterior probability of noise.
    Mlp::Pass pass;
  };

  BlindSpot(Index frame_size, Part part, Rng rng);

  const Part& part() const { return part_; }

  /// Learns to predict the part as it is in `given` from `frames`, at some of their columns.
  void fit(const Matrix& given, const Matrix& frames, const std::vector<Index>& moments);

  void judge(const Matrix& given, const Matrix& frames, std::span<const Index> moments,
             Judgement& judgement) const;

  /// The posterior mean of the noise in one moment, if that likely has any, and otherwise 0.
  Vector noise(const Judgement& judgement, Index column) const;

 private:
  void descend(Judgement& judgement);
  void update_noise(const Judgement& judgement);

  Part part_;
  Rng rng_;
  Mlp network_;
  Vector parameters_;
  Vector gradient_;
  Adam adam_;
  Index fits_ = 0;
  float share_ = 0.2F;             // p
  Eigen::ArrayXf noise_variance_;  // τ²
};

}  // namespace rpg::detail

#ifndef RPG_COMPILED
#include <rpg/offline/blind_spot.ipp>
#endif
