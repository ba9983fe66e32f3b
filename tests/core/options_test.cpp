#include <rpg/core/options.hpp>
#include <rpg/rpg.hpp>
#include <set>
#include <string>

#include "support/catch.hpp"

namespace {

/// It initialises a member of any type, so that an aggregate's members can be counted.
struct Anything {
  template <class T>
  operator T() const {
    return {};
  }
};

template <class Aggregate, class... Members>
constexpr std::size_t count_members() {
  if constexpr (requires { Aggregate{Members{}..., Anything{}}; }) {
    return count_members<Aggregate, Members..., Anything>();
  } else {
    return sizeof...(Members);
  }
}

template <class Options>
void check_declarations() {
  Options options;
  std::set<std::string> members;
  std::set<const void*> values;
  rpg::detail::for_each_option(options, [&](const rpg::detail::Declaration& option, auto& value) {
    members.insert(option.name.substr(0, option.name.find('.')));
    CHECK(values.insert(&value).second);
    CHECK(option.help.ends_with('.'));
  });
  CHECK(members.size() == count_members<Options>());
  CHECK_NOTHROW(options.validate());
}

}  // namespace

TEST_CASE("Every member of the learners' options is declared once, and its default is valid") {
  check_declarations<rpg::NetworkOptions>();
  check_declarations<rpg::GaussianOptions>();
  check_declarations<rpg::CriticOptions>();
  check_declarations<rpg::CgOptions>();
  check_declarations<rpg::GuardOptions>();
  check_declarations<rpg::CollectorOptions>();
  check_declarations<rpg::TrpoOptions>();
  check_declarations<rpg::PpoOptions>();
  check_declarations<rpg::TwinCriticOptions>();
  check_declarations<rpg::SacOptions>();
}

TEST_CASE("A value outside its declared range is refused by its whole name") {
  CHECK_THROWS_WITH(rpg::PpoOptions{.critic = {.lambda = 2}}.validate(),
                    says("critic.lambda is 2, but must be in [0, 1]"));
  CHECK_THROWS_WITH((rpg::SacOptions{.critic = {.hidden = {8, 0}}}.validate()),
                    says("critic.hidden is 0, but must be in [1, 1048576]"));
  CHECK_THROWS_WITH((rpg::GuardOptions{.reward_range = {{1, 0}}}.validate()),
                    says("reward_range.high is 0"));
}
