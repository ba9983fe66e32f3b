#pragma once

// The settings as one flat list, from which come the flags, the keys of settings.toml and Python's
// keywords. Most are the library's options, which are read from their own declarations.

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "setup/checks.hpp"
#include "setup/settings.hpp"

namespace setup {

/// A number that has a special value for "not set".
struct Automatic {
  double* number;
  double unset;
};

/// One setting. It points into a Settings, which must outlive it.
struct Field {
  using Value = std::variant<bool*, double*, rpg::Index*, std::string*, rpg::Activation*, Automatic,
                             std::optional<rpg::RewardRange>*, std::vector<rpg::Index>*,
                             std::vector<std::string>*>;

  std::string name;  ///< As Python spells it, such as critic_epochs for critic.epochs.
  Value value;
  Check check;  ///< It is applied to each element of a list.
  std::string help;
  /// If this run does not read the setting, a clause that says when it is read.
  std::string unused{};

  /// A name that it also has, or an empty text.
  std::string alias() const;
};

/// The settings of the defence and the corruption, and the seed.
std::vector<Field> defence_fields(Settings& settings);

/// The hyperparameters that one algorithm has. Those of the actions' noise are left out for SAC,
/// which learns that noise, and for discrete actions.
std::vector<Field> learner_fields(Settings& settings, const std::string& algo, bool discrete);

/// All the settings of learning from a log alone.
std::vector<Field> offline_fields(Settings& settings);

Field threads_field(Settings& settings);

/// The activation of a name that has passed its field's check.
rpg::Activation activation_named(const std::string& name);
std::string name_of(rpg::Activation activation);

}  // namespace setup
