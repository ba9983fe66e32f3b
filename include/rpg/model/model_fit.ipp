#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <rpg/core/errors.hpp>
#include <rpg/core/rng.hpp>
#include <rpg/model/calibration.hpp>
#include <rpg/model/examples.hpp>
#include <rpg/model/model_fit.hpp>
#include <vector>

namespace rpg::detail {

/// Half of a minibatch. The two halves are the same on any number of threads.
struct HalfMinibatch {
  static constexpr Index size = 96;

  /// The gradient of Student's t loss, (ν + 1) / 2 log(1 + z² / ν) + log s, which a false target
  /// barely moves. That of the mean is multiplied by s, so that the fit does not give up on the
  /// steps that are hard to predict: the β-NLL of Seitzer et al. (2022), with β = ½.
  void differentiate(const PlantModel& model, const Vector& parameters,
                     const Experience& experience) {
    constexpr float nu = 5;
    constexpr float deviation_weight = 0.3F;  // The mean matters more, and they share the network.
    const double most = PlantModel::deviation(HUGE_VALF);
    const Index channels = model.channels();
    examples.assign(model, experience, moments);
    const Matrix& outputs = model.network.forward(parameters, examples.inputs, pass);
    Matrix& errors = pass.errors.back().setZero(2 * channels, size);
    for (Index i = 0; i < size; ++i) {
      const float weight = experience.weight(moments[i]);
      for (Index j = 0; j < channels; ++j) {
        // A missing target teaches nothing. Nor does a far jump, which is counted apart.
        const float target = examples.changes(j, i);
        if (!(std::abs(target) * model.units.change[j] < PlantModel::input_clip)) continue;
        const auto s = static_cast<float>(PlantModel::deviation(outputs(channels + j, i)));
        const float z = (target - outputs(j, i)) / s;
        const float pull = (nu + 1) * z / (nu + z * z);
        errors(j, i) = -weight * pull;
        // Where s has reached a bound, the output is not pushed any further beyond it.
        const float shrink = 1 - pull * z;
        const float room = shrink > 0 ? 1 - static_cast<float>(PlantModel::least_deviation) / s
                                      : 1 - s / static_cast<float>(most);
        errors(channels + j, i) = weight * deviation_weight * shrink * room;
      }
    }
    model.network.add_gradient(parameters, examples.inputs, pass,
                               gradient.setZero(parameters.size()));
  }

  std::array<Index, size> moments{};
  Examples examples;
  Mlp::Pass pass;
  Vector gradient;
};

RPG_INLINE ModelFit::ModelFit(const PlantModel& model, std::uint64_t seed)
    : seed_{seed},
      experience_{model.channels(), model.frame_size() - model.channels()},
      parameters_{model.network.initial_parameters(stream(seed, Stream::plant_model))},
      adam_{parameters_.size(), 4e-3} {}

RPG_INLINE void ModelFit::start_from(const PlantModel& model) {
  *this = ModelFit{model, seed_};
  if (model.steps > 0) parameters_ = model.parameters;
}

RPG_INLINE bool ModelFit::is_due() const {
  return experience_.end() - fitted_moments_ >= std::clamp<Index>(fitted_moments_ / 8, 500, 8000);
}

RPG_INLINE void ModelFit::fit(PlantModel& model, double passes, ThreadPool& pool) {
  const Index added = experience_.end() - fitted_moments_;
  fitted_moments_ = experience_.end();
  std::vector<Index> usable;
  for (Index moment = experience_.begin(); moment < experience_.end(); ++moment) {
    if (moment % Examples::held_out_every != 0 && Examples::is_usable(model, experience_, moment))
      usable.push_back(moment);
  }
  if (usable.empty()) return;
  change_units(model);

  Rng rng = stream(seed_, Stream::plant_model, fitted_moments_);
  std::array<HalfMinibatch, 2> halves;
  const double updates = passes * static_cast<double>(added) / (2 * HalfMinibatch::size);
  for (Index left = std::lround(std::ceil(updates)); left > 0; --left) {
    for (HalfMinibatch& half : halves) {
      for (Index& moment : half.moments) moment = usable[rng.below(std::ssize(usable))];
    }
    pool.run(2, [&](Index half, Index /*worker*/) {
      halves[half].differentiate(model, parameters_, experience_);
    });
    adam_.descend(parameters_, halves[0].gradient += halves[1].gradient);
    const float newest = std::max(0.005F, 10 / static_cast<float>(10 + updates_++));
    model.parameters += newest * (parameters_ - model.parameters);
  }
  model.steps = fitted_moments_;
  calibrate(model, experience_);
}

/// Gives new units to the channels that have outgrown theirs, and leaves the predictions the same.
RPG_INLINE void ModelFit::change_units(PlantModel& model) {
  constexpr double slack = 1.25;
  const Index channels = model.channels();
  const Index frame_size = model.frame_size();
  const Units fitting = Units::of(experience_, channels, frame_size - channels);
  const auto differ = [](double a, double b) { return a > slack * b || b > slack * a; };

  Units& units = model.units;
  InputMap map{Vector::Ones(frame_size), Vector::Zero(frame_size)};
  Vector output_factors = Vector::Ones(channels);
  for (Index j = 0; j < frame_size; ++j) {
    if (!fitting.varies(j)) {
      if (!units.varies(j)) units.centre[j] = fitting.centre[j];
      continue;
    }
    const double shift = fitting.centre[j] - units.centre[j];
    if (!differ(units.spread[j], fitting.spread[j]) && std::abs(shift) < units.spread[j] / 2 &&
        (j >= channels || !differ(units.change[j], fitting.change[j])))
      continue;
    // Weights that were learnt in wholly other units are of no use, and are only kept small.
    if (units.varies(j) && std::abs(shift) + fitting.spread[j] < 8 * units.spread[j]) {
      map.factors[j] = static_cast<float>(fitting.spread[j] / units.spread[j]);
      map.offsets[j] = static_cast<float>(shift / units.spread[j]);
      if (j < channels) {
        const double factor = units.change[j] / fitting.change[j] / map.factors[j];
        output_factors[j] = static_cast<float>(std::clamp(factor, 0.1, 10.0));
      }
    }
    units.centre[j] = fitting.centre[j];
    units.spread[j] = fitting.spread[j];
    if (j < channels) units.change[j] = fitting.change[j];
  }

  const InputMap of_all_frames{map.factors.replicate(model.history + 1, 1),
                               map.offsets.replicate(model.history + 1, 1)};
  const Mlp::Layer& last = model.network.layer(2);
  for (Vector* parameters : {&parameters_, &model.parameters}) {
    model.network.absorb(of_all_frames, *parameters);
    for (Index j = 0; j < channels; ++j) {
      last.weights(*parameters).row(j) *= output_factors[j];
      last.bias(*parameters)[j] *= output_factors[j];
      last.bias(*parameters)[channels + j] += std::log(output_factors[j]);
    }
  }
}

RPG_INLINE void ModelFit::serialize(Archive& archive) {
  archive("experience", experience_);
  archive("parameters", parameters_);
  archive("adam", adam_);
  archive.count("fitted_moments", fitted_moments_, experience_.end());
  archive.count("updates", updates_);
  if (!parameters_.allFinite()) refuse("the parameters of the plant's model must all be finite");
}

}  // namespace rpg::detail
