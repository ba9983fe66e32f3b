#pragma once

#include <mujoco/mujoco.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <memory>
#include <stdexcept>
#include <string>
#include <utility>

namespace robots {

/// Compiles an MJCF file. Throws std::invalid_argument with the path and the cause.
inline std::shared_ptr<mjModel> load_model(const std::filesystem::path& path) {
  // Left alone, MuJoCo writes MUJOCO_LOG.TXT into the working directory, and exits on an error.
  if (mju_user_warning == nullptr) mju_user_warning = [](const char* /*message*/) {};
  if (mju_user_error == nullptr) {
    mju_user_error = [](const char* message) {
      throw std::runtime_error(std::string{"MuJoCo: "} + message);
    };
  }

  const auto refusal = [&](std::string cause) {
    cause.erase(cause.find_last_not_of(" \n") + 1);
    return std::invalid_argument("cannot load the model " + path.string() + ": " + cause);
  };
  std::error_code error;
  if (!std::filesystem::is_regular_file(path, error)) {
    throw refusal(error ? error.message() : "it is not a file");
  }
  std::array<char, 1000> message{};
  mjModel* model = mj_loadXML(path.string().c_str(), nullptr, message.data(), message.size());
  if (model == nullptr) throw refusal(message.data());
  return {model, mj_deleteModel};
}

/// A MuJoCo simulation as a value: copies share the model, and each has its own state.
class Simulator {
 public:
  explicit Simulator(std::shared_ptr<const mjModel> model)
      : model_{std::move(model)}, data_{mj_makeData(model_.get()), mj_deleteData} {}
  Simulator(const Simulator& other) : Simulator{other.model_} {
    mj_copyData(data_.get(), model_.get(), other.data_.get());
  }
  Simulator(Simulator&&) noexcept = default;
  Simulator& operator=(const Simulator& other) { return *this = Simulator{other}; }
  Simulator& operator=(Simulator&&) noexcept = default;
  ~Simulator() = default;

  const mjModel& model() const { return *model_; }
  const mjData& data() const { return *data_; }

  /// Starts afresh from model().nq positions and model().nv velocities.
  void reset(const double* qpos, const double* qvel) {
    mj_resetData(model_.get(), data_.get());
    std::copy_n(qpos, model_->nq, data_->qpos);
    std::copy_n(qvel, model_->nv, data_->qvel);
    mj_forward(model_.get(), data_.get());
  }

  /// Holds model().nu controls for some physics steps. Returns false if MuJoCo warned: it has then
  /// met a huge or NaN value and reset itself, or has run out of room for contacts.
  bool advance(const double* controls, int steps) {
    std::copy_n(controls, model_->nu, data_->ctrl);
    for (int i = 0; i < steps; ++i) {
      mj_step(model_.get(), data_.get());
      if (warned()) return false;
    }
    return true;
  }

  /// Fills in data().cfrc_ext, which a step leaves out.
  void find_contact_forces() { mj_rnePostConstraint(model_.get(), data_.get()); }

 private:
  bool warned() const {
    return std::any_of(std::begin(data_->warning), std::end(data_->warning),
                       [](const mjWarningStat& warning) { return warning.number > 0; });
  }

  std::shared_ptr<const mjModel> model_;
  std::unique_ptr<mjData, void (*)(mjData*)> data_;
};

}  // namespace robots
