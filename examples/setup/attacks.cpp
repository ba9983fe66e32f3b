#include "setup/attacks.hpp"

#include <algorithm>
#include <cmath>
#include <rpg/adversary/burst.hpp>
#include <rpg/adversary/episode_attacks.hpp>
#include <rpg/adversary/flip.hpp>
#include <rpg/adversary/oppose.hpp>
#include <rpg/adversary/outage.hpp>

#include "setup/faults.hpp"
#include "setup/text.hpp"

namespace setup {
namespace {

using Reads = AttackKind::Reads;

/// An attack that needs no settings.
template <class A>
AttackKind plain(const char* name, const char* help) {
  return {name, Reads::nothing, help, [](auto&, auto&) { return AnyAttack{A{}}; }};
}

/// An attack that is made from delta alone.
template <class A>
AttackKind by_delta(const char* name, const char* help) {
  return {name, Reads::delta, help, [](const Settings& s, auto&) { return AnyAttack{A{s.delta}}; }};
}

/// An attack that is made from the learner and delta.
template <class A>
AttackKind white_box(const char* name, const char* help) {
  return {name, Reads::update, help, [](const Settings& s, AgentView& agent) {
            return AnyAttack{A{agent, s.delta}};
          }};
}

AnyAttack burst(const Settings& s, AgentView& /*agent*/) {
  constexpr rpg::Index length = 16;
  const auto period = static_cast<rpg::Index>(std::ceil(length / std::max(s.eps, 1e-9)));
  return AnyAttack{rpg::Burst{rpg::FlipRewards{s.delta}, {period, length}}};
}

AnyAttack outage(const Settings& s, AgentView& /*agent*/) {
  return AnyAttack{rpg::Outage{s.outage.at(0), s.outage.at(1), s.delta}};
}

}  // namespace

const std::vector<AttackKind>& attack_kinds() {
  static const std::vector<AttackKind> kinds{
      plain<rpg::NoAttack>("none", "nothing is changed"),
      by_delta<rpg::FlipRewards>("flip", "the rewards are multiplied by -delta"),
      by_delta<rpg::FlipSteps>("flip-steps", "a share eps of each batch's rewards are flipped"),
      by_delta<rpg::NoiseRewards>("noise", "the rewards become normal noise of deviation delta"),
      by_delta<rpg::SpikeReward>("spike", "one reward becomes 1000 times delta"),
      by_delta<rpg::Bait>("bait", "an unusual action wins a reward of 1000 times delta"),
      plain<rpg::InjectNonFinite>("nan", "some rewards and readings become NaN or infinite"),
      by_delta<rpg::ScaleObservations>("state", "the observations are multiplied by delta"),
      {"burst", Reads::delta, "the budget is saved to flip 16 episodes in a row", burst},
      by_delta<rpg::Stall>("stall", "the observation stands still, and falls are hidden"),
      {"outage", Reads::delta, "for a while the recorded readings are multiplied by delta", outage},
      white_box<rpg::Oppose>("oppose", "the rewards point against the learner's clean update"),
      white_box<rpg::Lurk>("lurk",
                           "under half of the rewards oppose the update, to evade the guard")};
  return kinds;
}

const AttackKind& attack_named(const std::string& name) {
  for (const AttackKind& kind : attack_kinds()) {
    if (kind.name == name) return kind;
  }
  rpg::detail::refuse("no attack is called '", name, "'");
}

std::string attack_help() {
  std::string help = "Attacks. Each may corrupt a share eps of the episodes.";
  for (const AttackKind& kind : attack_kinds()) help += help_line(kind.name, kind.help);
  return help;
}

rpg::Adversary<AnyAttack> make_adversary(const Settings& settings, AgentView& agent) {
  AnyAttack attack = attack_named(settings.attack).make(settings, agent);
  for (const std::string& fault : settings.faults) attack.add(parse_fault(fault));
  return {attack, {.eps = settings.eps}};
}

}  // namespace setup
