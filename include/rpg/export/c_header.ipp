#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <rpg/core/errors.hpp>
#include <rpg/export/c_header.hpp>
#include <rpg/export/c_observer/estimator.hpp>
#include <rpg/export/c_observer/explanation.hpp>
#include <rpg/export/c_observer/kalman_filter.hpp>
#include <rpg/export/c_observer/predictor.hpp>
#include <rpg/export/c_observer/state.hpp>
#include <rpg/export/c_observer/tracker.hpp>
#include <rpg/export/c_policy.hpp>
#include <rpg/export/c_text.hpp>
#include <string_view>

namespace rpg::detail {

/// Writes the parts of a header in their order: the interface, the numbers, and the code.
class CHeader {
 public:
  CHeader(const Inference& inference, const Perception* perception, const ExportOptions& options)
      : inference_{inference},
        readout_{inference.readout},
        perception_{perception},
        model_{perception != nullptr ? perception->model() : nullptr},
        options_{options},
        c_{options.name} {}

  std::string write(const SelfTest& test) {
    declare();
    write_policy();
    if (model_ != nullptr) write_observer();
    if (perception_ != nullptr) write_memory();
    write_act();
    write_self_test(test);
    return c_.text();
  }

 private:
  bool has_choices() const { return readout_.kind == Readout::Kind::choices; }
  Index outputs() const { return inference_.network.layer(inference_.network.depth() - 1).outputs; }

  std::string signature() const {
    return std::string{"static inline void $_act("} +
           (perception_ != nullptr ? "$_state *state, " : "") +
           "const double observation[$_observations],\n    " +
           (inference_.needs_mask ? "const unsigned char mask[$_outputs], " : "") +
           "$_action action[$_actions])";
  }

  void declare() {
    const Index inputs = inference_.scaling.shift.size();
    c_ << c_code::opening;
    c_.constant("observations", perception_ != nullptr ? perception_->estimate().size() : inputs);
    c_.constant("actions", readout_.size());
    c_.constant("inputs", inputs);
    c_.constant("outputs", outputs());
    c_ << "typedef " << (has_choices() ? "int" : "double") << " $_action;\n";
    if (perception_ != nullptr) declare_state();
    if (inference_.needs_mask) c_ << c_code::mask_note;
    c_ << "\n/* Writes the most likely action for an observation. */\n" << signature() << ";\n";
    c_ << "\n/* Whether this build gives the actions that rpg gave for the example at the end. */\n"
       << "static inline int $_self_test(void);\n\n/* The rest is not part of the interface. "
          "*/\n\n";
  }

  void declare_state() {
    c_.constant("features", perception_->actions().size());
    if (model_ != nullptr) {
      c_.constant("group", Group::at(0, model_->channels()).size);
      c_.constant("groups", Group::count(model_->channels()));
      c_.constant("kinds", std::ssize(step_kinds));
      c_.constant("model_inputs", model_->network.layer(0).inputs);
      c_ << c_code::observer_types;
    }
    c_ << c_code::health << c_code::state << (model_ != nullptr ? c_code::observer_state : "")
       << "} $_state;\n"
       << c_code::controller_interface;
  }

  void write_layers(const std::string& name, const Mlp& network, const Vector& parameters) {
    for (Index l = 0; l < network.depth(); ++l) {
      c_.array(name + "weights" + std::to_string(l), network.layer(l).weights(parameters));
      c_.array(name + "bias" + std::to_string(l), network.layer(l).bias(parameters));
    }
  }

  void write_policy() {
    const Scaling& scaling = inference_.scaling;
    const auto or_else = [&](const Eigen::ArrayXf& values, float missing) -> Eigen::ArrayXf {
      if (values.size() > 0) return values;
      return Eigen::ArrayXf::Constant(scaling.shift.size(), missing);
    };
    c_.number("clip", scaling.clip);
    c_.array("shift", scaling.shift);
    c_.array("shift_remainder", or_else(scaling.shift_remainder, 0));
    c_.array("gain", scaling.gain);
    c_.array("exact", or_else(scaling.exact, 0));
    c_.array("error_codes", or_else(scaling.error_codes, NAN));
    write_layers("", inference_.network, inference_.parameters);
    if (has_choices()) {
      c_.array("counts", std::vector<int>(readout_.counts.begin(), readout_.counts.end()));
      c_.array("first_choices", first_choices());
    } else {
      c_.constant("squashes", readout_.kind == Readout::Kind::squashed ? 1 : 0);
      c_.constant("rounds", options_.rounds ? 1 : 0);
      c_.array("low", readout_.bounds->low());
      c_.array("high", readout_.bounds->high());
      c_.array("least", final_bounds().low());
      c_.array("most", final_bounds().high());
    }
    c_ << c_code::network << (has_choices() ? c_code::choices : c_code::box);
    write_forward_pass();
  }

  void write_forward_pass() {
    const Mlp& network = inference_.network;
    Index widest = network.layer(0).inputs;
    for (Index l = 0; l < network.depth(); ++l) widest = std::max(widest, network.layer(l).outputs);
    c_ << "\nstatic inline float $_activate(float x) { return "
       << c_code::activations.at(static_cast<std::size_t>(network.activation())) << "; }\n\n"
       << "static inline void $_decide(const double *input, const unsigned char *mask, "
       << "$_action *action) {\n  float x[2][" << std::to_string(widest) << "];\n"
       << "  $_scale(input, x[0]);\n";
    for (Index l = 0; l < network.depth(); ++l) {
      const std::string number = std::to_string(l);
      const std::string width = std::to_string(network.layer(l).outputs);
      const char* result = l % 2 == 0 ? "x[1]" : "x[0]";
      c_ << "  $_dense($_weights" << number << ", $_bias" << number << ", "
         << std::to_string(network.layer(l).inputs) << ", " << width
         << (l % 2 == 0 ? ", x[0], " : ", x[1], ") << result << ");\n";
      if (l + 1 < network.depth()) {
        c_ << "  for (int i = 0; i < " << width << "; ++i) " << result << "[i] = $_activate("
           << result << "[i]);\n";
      } else {
        c_ << "  $_read_out(" << result << ", mask, action);\n}\n";
      }
    }
  }

  void write_observer() {
    const auto of_kinds = [](double StepKind::*member) {
      std::array<double, step_kinds.size()> values{};
      for (std::size_t k = 0; k < values.size(); ++k) values[k] = step_kinds[k].*member;
      return values;
    };
    c_ << "\n";
    c_.constant("width", PlantModel::width);
    c_.constant("octaves", PlantModel::octaves);
    c_.constant("refresh_every", OffsetTest::refresh_every);
    c_.number("input_clip", PlantModel::input_clip);
    c_.number("least_deviation", PlantModel::least_deviation);
    c_.number("farthest", Units::farthest);
    c_.array("kind_scales", of_kinds(&StepKind::scale));
    c_.array("kind_shoves", of_kinds(&StepKind::shove));
    c_.array("kind_noises", of_kinds(&StepKind::noise));
    c_.array("kind_probabilities", of_kinds(&StepKind::least_probability));
    c_.array("centre", model_->units.centre);
    c_.array("spread", model_->units.spread);
    c_.array("change", model_->units.change);
    c_.array("zeros", model_->habits.zeros);
    c_.array("repeats", model_->habits.repeats);
    c_.array("rests", model_->habits.rests);
    c_.array("low_stop", model_->habits.low_stop);
    c_.array("high_stop", model_->habits.high_stop);
    c_.array("covariances", model_->covariances);
    c_.array("jumps", model_->jumps);
    c_.array("spikes", model_->spikes);
    c_.array("start", model_->start);
    write_layers("model_", model_->network, model_->parameters);
    c_ << c_code::predictor << c_code::kalman_filter << c_code::explanation << c_code::tracker
       << c_code::estimator;
  }

  void write_memory() {
    Vector none(perception_->actions().size());
    perception_->actions().encode_none(none);
    c_ << "\n";
    c_.array("no_action", none);
    c_ << (model_ == nullptr ? c_code::without_observer : "")
       << (has_choices() ? c_code::applied_choices : c_code::applied_box) << c_code::memory;
  }

  /// An @ in the body stands for the mask.
  void write_act() {
    const std::string_view body = perception_ != nullptr ? c_code::controller_act : c_code::act;
    c_ << "\n"
       << signature() << body.substr(0, body.find('@')) << (inference_.needs_mask ? "mask" : "0")
       << body.substr(body.find('@') + 1);
  }

  void write_self_test(const SelfTest& test) {
    std::vector<double> actions = test.actions;
    std::vector<double> tolerances(readout_.size());
    for (Index i = 0; i < std::ssize(actions); ++i) {
      const Index part = i % readout_.size();
      if (has_choices()) {
        actions[i] += first_choices()[part];
        continue;
      }
      const double range = readout_.bounds->high()[part] - readout_.bounds->low()[part];
      // Sums that are rounded in another order differ by far less.
      tolerances[part] = std::max(tolerances[part],
                                  1e-4 * (range < 1e20 ? range : 1) + 1e-6 * std::abs(actions[i]));
      actions[i] = std::clamp(options_.rounds ? std::rint(actions[i]) : actions[i],
                              final_bounds().low()[part], final_bounds().high()[part]);
    }
    c_ << "\n/* Some steps in a row, and the actions that rpg chose in them. */\n";
    c_.constant("example_steps", test_steps);
    c_.array("example_observations", test.readings);
    c_.array("example_actions", actions);
    c_.array("tolerances", tolerances);
    c_ << "\nstatic inline int $_self_test(void) {\n  $_action action[$_actions];\n";
    if (inference_.needs_mask)
      c_ << "  unsigned char mask[$_outputs];\n  for (int i = 0; i < $_outputs; ++i) mask[i] = "
            "1;\n";
    if (perception_ != nullptr) c_ << "  $_state state;\n  $_reset(&state);\n";
    c_ << "  for (int t = 0; t < $_example_steps; ++t) {\n    $_act("
       << (perception_ != nullptr ? "&state, " : "")
       << "$_example_observations + t * $_observations, " << (inference_.needs_mask ? "mask, " : "")
       << "action);\n"
       << c_code::end_of_self_test;
  }

  std::vector<int> first_choices() const {
    if (options_.first_choices.empty()) return std::vector<int>(readout_.size());
    require_size("first_choices", std::ssize(options_.first_choices), readout_.size());
    return options_.first_choices;
  }

  const Box& final_bounds() const {
    if (!options_.bounds) return *readout_.bounds;
    require_size("the bounds", options_.bounds->size(), readout_.size());
    return *options_.bounds;
  }

  const Inference& inference_;
  const Readout& readout_;
  const Perception* perception_;
  const PlantModel* model_;
  const ExportOptions& options_;
  CText c_;
};

RPG_INLINE Eigen::VectorXd test_reading(const Scaling& scaling, Index size, Index step) {
  Eigen::VectorXd reading(size);
  for (Index j = 0; j < size; ++j) {
    const double angle = static_cast<double>(1 + 2 * j) + 0.05 * static_cast<double>(step);
    reading[j] = scaling.shift[j] + std::sin(angle) / (2 * double{scaling.gain[j]});
  }
  if (step + 1 == test_steps) reading[0] = not_a_number;
  return reading;
}

RPG_INLINE std::string write_c_header(const Inference& inference, const Perception* perception,
                                      const SelfTest& test, const ExportOptions& options) {
  const auto is_letter = [](char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); };
  const auto may_follow = [&](char c) {
    return is_letter(c) || (c >= '0' && c <= '9') || c == '_';
  };
  const std::string& name = options.name;
  if (name.empty() || !is_letter(name.front()) || !std::ranges::all_of(name, may_follow))
    refuse("name is '", name, "', but must be a letter and then letters, digits or underscores");
  return CHeader{inference, perception, options}.write(test);
}

}  // namespace rpg::detail
