#include "cli/fields.hpp"

#include <algorithm>
#include <iterator>

#include "cli/environments.hpp"
#include "setup/agents.hpp"
#include "setup/text.hpp"

namespace cli {
namespace {

using setup::lower_case;
using Fields = std::vector<Field>;

/// An environment's id. One that has a single version may be named without it.
setup::Check environment_in(const std::vector<std::string>& ids) {
  const auto check = [=](std::string& text) -> std::string {
    const std::string typed = lower_case(text);
    const std::string family = typed.substr(0, typed.rfind("-v"));
    std::vector<std::string> versions;
    std::copy_if(ids.begin(), ids.end(), std::back_inserter(versions),
                 [&](const std::string& id) { return lower_case(id).starts_with(family + "-v"); });
    if (typed == family && versions.size() == 1) text = versions[0];

    std::string problem = setup::one_of(ids).problem(text);
    if (problem.empty()) return problem;
    if (typed.ends_with("-v3") && versions.size() > 1) {
      return text + " ran on the retired mujoco-py; use " + versions[0].substr(0, family.size()) +
             "-v4, its nearest living form";
    }
#ifndef RPG_WITH_MUJOCO
    problem += " (this program was built without MuJoCo, so it has no robots)";
#endif
    return problem;
  };
  return {check, "ID"};
}

void append(Fields& fields, const Fields& more) {
  fields.insert(fields.end(), more.begin(), more.end());
}

}  // namespace

Fields task_fields(Settings& s) {
  Fields all{{"env", &s.env, environment_in(setup::names(tasks())),
              "The task to learn. One that has a single version may be named without it."},
             {"model", &s.model, setup::any_text("FILE"),
              "An MJCF file to use in place of the robot's own model."},
             {"algo", &s.algo, setup::one_of(setup::algorithm_names), "The learning algorithm."},
             {"preset", &s.preset, setup::one_of({"paper", "tuned", "fpg"}),
              "The set of hyperparameters to start from."}};
  append(all, setup::defence_fields(s));
  return all;
}

Fields process_fields(Settings& s) {
  return {{"steps", &s.steps, setup::whole_in(rpg::detail::at_least_one),
           "The number of environment steps to train for."},
          setup::threads_field(s),
          {"save_every", &s.save_every, setup::number_in(rpg::detail::non_negative),
           "The seconds between checkpoints."},
          {"eval_every", &s.eval_every, setup::whole_in(rpg::detail::non_negative),
           "The steps between evaluations on clean episodes. The best policy is kept as "
           "best.safetensors. With 0 there are none."},
          {"eval_episodes", &s.eval_episodes, setup::whole_in(rpg::detail::limits::steps),
           "The episodes of each evaluation.", s.eval_every > 0 ? "" : "--eval-every is not set"},
          {"out", &s.out, setup::any_text("DIR"),
           "The folder for the run's files. By default it is a new one in runs/."}};
}

Fields hyperparameter_fields(Settings& s) {
  Fields all = setup::learner_fields(s, s.algo, s.discrete);
  const Fields if_continuous = setup::learner_fields(s, s.algo, false);
  for (const std::string& algo : setup::algorithm_names) {
    for (Field& field : setup::learner_fields(s, algo, false)) {
      const std::string flag = flag_for(field.name);
      if (find_flag(all, flag) != nullptr) continue;
      field.unused = find_flag(if_continuous, flag) != nullptr ? "the task's actions are discrete"
                                                               : s.algo + " has no such setting";
      all.push_back(std::move(field));
    }
  }
  return all;
}

Fields all_fields(Settings& s) {
  Fields all = task_fields(s);
  append(all, process_fields(s));
  append(all, hyperparameter_fields(s));
  return all;
}

std::string flag_for(const std::string& name) { return setup::replaced(name, '_', '-'); }

const Field* find_flag(const Fields& fields, const std::string& flag) {
  for (const Field& field : fields) {
    const bool is_alias = !flag.empty() && flag_for(field.alias()) == flag;
    if (flag_for(field.name) == flag || is_alias) return &field;
  }
  return nullptr;
}

}  // namespace cli
