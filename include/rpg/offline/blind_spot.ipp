#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/offline/blind_spot.hpp>

namespace rpg::detail {
namespace blind_spot {
inline constexpr float nu = 5;  // The degrees of freedom of Student's t.
inline constexpr float least_deviation = 0.003F;
inline constexpr double learning_rate = 3e-3;
}  // namespace blind_spot

RPG_INLINE BlindSpot::BlindSpot(Index frame_size, Part part, Rng rng)
    : part_{part},
      rng_{rng},
      network_{frame_size * (2 * radius + 1), {128, 128}, 2 * part.size, Activation::relu},
      parameters_{network_.initial_parameters(Rng{rng_()})},
      adam_{network_.size(), blind_spot::learning_rate},
      noise_variance_{Eigen::ArrayXf::Constant(part.size, 0.25F)} {}

RPG_INLINE void BlindSpot::fit(const Matrix& given, const Matrix& frames,
                               const std::vector<Index>& moments) {
  constexpr Index minibatch = 128;
  constexpr Index most_passes = 16;  // With more it would learn a short log by heart.
  const Index updates = std::min<Index>(6000, most_passes * std::ssize(moments) / minibatch);
  std::vector<Index> drawn(minibatch);
  Judgement judgement;
  for (Index update = 0; update < updates; ++update) {
    adam_.set_learning_rate(blind_spot::learning_rate * falling_share(update, updates));
    for (Index& moment : drawn) moment = moments[rng_.below(std::ssize(moments))];
    judge(given, frames, drawn, judgement);
    descend(judgement);
    // Until the network has learnt something, noise cannot be told from its own errors.
    if (fits_ > 0 || 4 * update > updates) update_noise(judgement);
  }
  ++fits_;
}

RPG_INLINE void BlindSpot::judge(const Matrix& given, const Matrix& frames,
                                 std::span<const Index> moments, Judgement& judgement) const {
  using blind_spot::nu;
  auto& [inputs, misses, deviations, variances, doubts, pass] = judgement;
  const Index count = std::ssize(moments);
  inputs.resize(network_.layer(0).inputs, count);
  misses.resize(part_.size, count);
  for (Index i = 0; i < count; ++i) {
    std::copy_n(&frames(0, moments[i] - radius), inputs.rows(), &inputs(0, i));
    float* own_frame = &inputs(radius * frames.rows(), i);
    std::fill_n(own_frame + part_.first, part_.size, 0.0F);
    own_frame[part_.flag] = 0;
    std::copy_n(&given(part_.first, moments[i]), part_.size, &misses(0, i));
  }
  const Matrix& outputs = network_.forward(parameters_, inputs, pass);
  misses -= outputs.topRows(part_.size).array();
  deviations = outputs.bottomRows(part_.size);
  deviations = deviations.min(2.0F).exp() + blind_spot::least_deviation;
  variances = deviations.square().colwise() + noise_variance_;

  // The logarithm of t₅ over the normal density. Their constants give Γ(3) / (Γ(2.5) √2.5).
  constexpr float log_constant = -0.0496811F;
  const Eigen::ArrayXXf log_ratios =
      log_constant - (nu + 1) / 2 * (1 + (misses / deviations).square() / nu).log() +
      ((variances / deviations.square()).log() + misses.square() / variances) / 2;
  doubts.resize(count);
  for (Index i = 0; i < count; ++i)
    doubts[i] =
        share_ / (share_ + (1 - share_) * std::exp(std::min(log_ratios.col(i).sum(), 40.0F)));
}

RPG_INLINE Vector BlindSpot::noise(const Judgement& judgement, Index column) const {
  if (!(judgement.doubts[column] > 0.5F)) return Vector::Zero(part_.size);
  return judgement.misses.col(column) * noise_variance_ / judgement.variances.col(column);
}

/// The gradient of the mixture's log-likelihood. That by μ is multiplied by s, as in PlantModel's
/// fit, so that the moments that are hard to predict are not given up.
RPG_INLINE void BlindSpot::descend(Judgement& judgement) {
  using blind_spot::nu;
  constexpr float deviation_weight = 0.3F;
  Matrix& errors = judgement.pass.errors.back();
  errors.resize(2 * part_.size, judgement.inputs.cols());
  for (Index i = 0; i < errors.cols(); ++i) {
    // Each moment teaches a little. Otherwise a kind that it once took for noise would stay so.
    const float doubt = std::min(judgement.doubts[i], 0.9F);
    for (Index j = 0; j < part_.size; ++j) {
      const float s = judgement.deviations(j, i);
      const float z = judgement.misses(j, i) / s;
      const float pull = (nu + 1) * z / (nu + z * z);
      errors(j, i) = -(1 - doubt) * pull - doubt * z * s * s / judgement.variances(j, i);
      errors(part_.size + j, i) =
          deviation_weight * (1 - doubt) * (1 - pull * z) * (1 - blind_spot::least_deviation / s);
    }
  }
  network_.add_gradient(parameters_, judgement.inputs, judgement.pass,
                        gradient_.setZero(parameters_.size()));
  adam_.descend(parameters_, gradient_);
}

RPG_INLINE void BlindSpot::update_noise(const Judgement& judgement) {
  constexpr float rate = 0.01F;
  const auto count = static_cast<float>(judgement.doubts.size());
  share_ = std::clamp(std::lerp(share_, judgement.doubts.mean(), rate), 1e-3F, 0.5F);
  for (Index j = 0; j < part_.size; ++j) {
    float excess = 0;
    for (Index i = 0; i < judgement.doubts.size(); ++i) {
      const float miss = judgement.misses(j, i);
      excess += judgement.doubts[i] * (miss * miss - judgement.variances(j, i));
    }
    noise_variance_[j] = std::max(noise_variance_[j] + rate * excess / (share_ * count), 1e-4F);
  }
}

}  // namespace rpg::detail
