#include "setup/fields.hpp"

#include <algorithm>
#include <concepts>
#include <cstdint>
#include <rpg/core/options.hpp>
#include <utility>

#include "setup/agents.hpp"
#include "setup/attacks.hpp"
#include "setup/faults.hpp"
#include "setup/text.hpp"

namespace setup {
namespace {

using rpg::detail::Declaration;
using Fields = std::vector<Field>;

template <class T>
Check check_for(Interval range) {
  if constexpr (std::same_as<T, bool>) {
    return one_of({"true", "false"});
  } else if constexpr (std::same_as<T, rpg::Activation>) {
    return one_of({rpg::detail::activation_names.begin(), rpg::detail::activation_names.end()});
  } else if constexpr (std::integral<T> || std::same_as<T, std::vector<rpg::Index>>) {
    return whole_in(range);
  } else {
    return number_in(range);
  }
}

/// Adds a struct's options, but for its seed and its threads, of which a run has only one.
template <class Options>
void add_options(Options& options, Fields& fields) {
  rpg::detail::for_each_option(options, [&]<class T>(const Declaration& option, T& value) {
    if constexpr (!std::same_as<T, std::uint64_t>) {
      if (option.name == "threads") return;
      fields.push_back({replaced(option.name, '.', '_'), &value, check_for<T>(option.range),
                        std::string{option.help}});
    }
  });
}

/// Notes that the setting which lies at `value` is read only under a condition.
template <class T>
void only_if(bool condition, const char* clause, T& value, Fields& fields) {
  for (Field& field : fields) {
    const auto* own = std::get_if<T*>(&field.value);
    if (!condition && own != nullptr && *own == &value && field.unused.empty())
      field.unused = clause;
  }
}

}  // namespace

std::string Field::alias() const {
  if (name == "cg_damping") return "damping";
  if (name == "critic_target_rate") return "target_rate";
  return {};
}

Fields defence_fields(Settings& s) {
  using namespace rpg::detail;
  Fields guard;
  add_options(s.guard, guard);
  for (Field& field : guard) field.unused = s.filter == "guard" ? "" : "only the guard reads it";
  only_if(s.guard.repair, "only repair reads it", s.guard.deterministic_reward, guard);
  only_if(!s.guard.trust_rewards, "all rewards are trusted", s.guard.deterministic_reward, guard);
  only_if(!s.guard.trust_rewards, "all rewards are trusted", s.guard.reward_range, guard);

  Fields all{{"filter", &s.filter, one_of(filter_names),
              "The defence against corrupt data. The paper's filter is fpg."},
             {"filter_eps", &s.filter_eps, number_in({'[', 0, 0.5, ')'}),
              "The share of corrupt steps that fpg assumes. It follows eps unless it is set."}};
  all.insert(all.end(), guard.begin(), guard.end());
  all.insert(
      all.end(),
      {{"observer", &s.observer, one_of({"true", "false"}),
        "Whether to act and learn through an observer, which estimates the true observation while "
        "sensors fail. What is saved is then a controller."},
       {"attack", &s.attack, one_of(names(attack_kinds())),
        "An attack on whole episodes, to test the learner with."},
       {"eps", &s.eps, number_in(unit),
        "The share of the episodes that the attack may corrupt, or of the steps for flip-steps."},
       {"delta", &s.delta, number_in(non_negative), "The strength of the attack."},
       {"outage", &s.outage, whole_in(non_negative),
        "The first step of the attack outage, and its length in steps."},
       {"faults", &s.faults, fault_check(),
        "Faults of single steps to test the learner with, as in dropout:0.01,flip:0.1."},
       {"seed", &s.seed, whole_in(non_negative), seed_help}});

  const bool fpg = s.filter == "fpg";
  only_if(fpg, "only the filter fpg reads it", s.filter_eps, all);
  only_if(s.attack != "none" || (fpg && s.filter_eps == s.eps),
          "there is no attack, and no filter takes its share from it", s.eps, all);
  only_if(attack_named(s.attack).reads != AttackKind::Reads::nothing,
          "there is no attack that has a strength", s.delta, all);
  return all;
}

Fields learner_fields(Settings& s, const std::string& algo, bool discrete) {
  Fields all;
  add_options(s.collector, all);
  add_options(s.network, all);
  if (algo != "sac" && !discrete) add_options(s.gaussian, all);
  if (algo == "trpo") add_options(s.trpo, all);
  if (algo == "ppo") add_options(s.ppo, all);
  if (algo == "sac") add_options(s.sac, all);

  constexpr double automatic = rpg::GaussianOptions::automatic;
  for (Field& field : all) {
    if (field.name != "log_std") continue;
    field.value = Automatic{&s.gaussian.log_std, automatic};
  }
  only_if(s.collector.continuing, "the task is not continuing", s.collector.stretch_steps, all);
  only_if(!s.collector.continuing, "the task is continuing", s.collector.max_episode_steps, all);
  only_if(s.gaussian.log_std == automatic, "the noise is set in the action's own units",
          s.gaussian.relative_log_std, all);

  const bool solves =
      s.filter == "fpg" || attack_named(s.attack).reads == AttackKind::Reads::update;
  const char* no_solver = "with PPO only the filter fpg and the attacks on its update read it";
  only_if(solves, no_solver, s.ppo.cg.steps, all);
  only_if(solves, no_solver, s.ppo.cg.damping, all);
  only_if(s.ppo.target_kl == 0, "the learning rate follows target_kl", s.ppo.settled_rate, all);
  only_if(s.sac.learn_temperature, "the temperature is not learned", s.sac.target_entropy, all);
  return all;
}

Fields offline_fields(Settings& s) {
  Fields all;
  add_options(s.offline.network, all);
  add_options(s.offline, all);
  all.push_back({"filter", &s.filter, one_of({"none", "guard"}),
                 "The defence against corrupt data. With none, nothing is mended."});
  add_options(s.guard, all);
  all.push_back({"seed", &s.seed, whole_in(rpg::detail::non_negative), rpg::detail::seed_help});
  all.push_back(threads_field(s));
  return all;
}

Field threads_field(Settings& settings) {
  return {"threads", &settings.threads, whole_in(rpg::detail::limits::threads),
          rpg::detail::threads_help};
}

rpg::Activation activation_named(const std::string& name) {
  const auto& all = rpg::detail::activation_names;
  return rpg::detail::activation_numbered(std::find(all.begin(), all.end(), name) - all.begin());
}

std::string name_of(rpg::Activation activation) {
  return std::string{rpg::detail::activation_names.at(static_cast<std::size_t>(activation))};
}

}  // namespace setup
