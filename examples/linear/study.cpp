// The experiments of docs/linear.md on finite MDPs. It prints CSV, a row a run. `gap` is V*
// − V^π of the last iterate, computed exactly, and `uniform_gap` that of the uniform policy.

#include <array>
#include <charconv>
#include <cstdint>
#include <cstdio>
#include <map>
#include <rpg/rpg.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace {

using rpg::Index;

/// Any of the attacks, chosen at run time so that each learner is compiled once.
struct NamedAttack {
  enum Kind { none, invert, flip, burst, redirect, plant, late_flip };

  Kind kind = none;
  double eps = 0;
  double delta = 0;
  Index state = 0;  ///< Where `redirect` and `plant` point.

  const char* name() const {
    return std::array{"none", "invert", "flip", "burst", "redirect", "plant", "late-flip"}[kind];
  }

  void corrupt(rpg::Transition<Index, int>& step, rpg::Rng& rng) const {
    constexpr Index period = 200'000;
    if (kind == invert) rpg::InvertRewards{}.corrupt(step, rng);
    // It saves its budget until PC-PG has explored the lock.
    constexpr Index exploring = 24 * (20'000 + 30 * Index{2000});
    if (kind == flip || (kind == late_flip && step.episode >= exploring))
      rpg::FlipRewards{delta}.corrupt(step, rng);
    if (kind == redirect) rpg::Redirect{state}.corrupt(step, rng);
    if (kind == burst) {
      const auto length = static_cast<Index>(eps * period);
      rpg::Burst{rpg::FlipRewards{delta}, {period, length}}.corrupt(step, rng);
    }
  }

  void hijack(rpg::Estimate<Index>& estimate, rpg::Rng& rng) const {
    if (kind == plant) rpg::PlantSample{state, 0, delta}.hijack(estimate, rng);
  }
};

/// One MDP and seed, on which learners can be tried.
struct Study {
  const char* name;
  rpg::TabularMdp mdp;
  std::uint64_t seed;

  template <class Learner>
  Index run(const char* learner_name, Learner learner, const NamedAttack& attack) const {
    rpg::Sampler sampler{mdp, rpg::Adversary{attack, {attack.eps}}, {.seed = seed}};
    const Index episodes = rpg::train(learner, sampler).episodes;
    std::printf("%s,%td,%s,%s,%g,%g,%ju,%td,%.5f,%.5f\n", name, learner.policy().features().size(),
                learner_name, attack.name(), attack.eps, attack.delta, std::uintmax_t{seed},
                episodes, rpg::exact::gap(mdp, learner.policy()),
                rpg::exact::gap(mdp, rpg::exact::uniform_policy(mdp)));
    std::fflush(stdout);
    return episodes;
  }
};

constexpr rpg::NormalReward noisy{.sigma = 0.5};

/// Runs NPG and FPG, and perhaps PC-PG and FPG with the paper's own SEVER, on a tabular and a
/// linear MDP.
void compare(const std::vector<NamedAttack>& attacks, bool with_all, std::uint64_t seed) {
  const auto on = [&](const Study& study, const auto& features, const rpg::NpgOptions& options) {
    for (const NamedAttack& attack : attacks) {
      study.run("npg", rpg::Npg{features, options}, attack);
      study.run("fpg", rpg::Fpg{features, options}, attack);
      if (!with_all) continue;
      study.run("fpg-paper", rpg::Npg{features, rpg::Sever{}, options}, attack);
      // Exploring takes 32,000 episodes, so it gets that many fewer to exploit.
      rpg::PcPgOptions cover{.rounds = 2,
                             .covariance_episodes = 4000,
                             .explore = {.iterations = 12, .episodes = 1000},
                             .exploit = options};
      cover.exploit.iterations -= 8;
      study.run("pc-pg", rpg::PcPg{features, cover}, attack);
    }
  };
  const auto grid = rpg::gridworld({}, {.draw_reward = noisy});
  on({"gridworld", grid, seed}, grid.features(), {.episodes = 4000, .seed = seed});
  const auto linear = rpg::random_linear_mdp({.seed = seed}, {.draw_reward = noisy});
  on({"linear", linear, seed}, linear.features(),
     {.iterations = 200, .episodes = 4000, .learning_rate = 0.2, .seed = seed});
}

void study_eps(std::uint64_t seed) {
  std::vector<NamedAttack> attacks{{}};
  for (const double eps : {0.01, 0.02, 0.05, 0.1, 0.2}) {
    attacks.push_back({NamedAttack::invert, eps});
    attacks.push_back({NamedAttack::flip, eps, 1000});
  }
  compare(attacks, false, seed);
}

void study_attacks(std::uint64_t seed) {
  compare({{NamedAttack::flip, 0.1, 3},
           {NamedAttack::flip, 0.1, 10},
           {NamedAttack::flip, 0.1, 64},
           {NamedAttack::flip, 0.1, 1000},
           {NamedAttack::burst, 0.1, 1000},
           {NamedAttack::redirect, 0.1},
           {NamedAttack::plant, 0.1, 9},
           {NamedAttack::plant, 0.1, 20}},
          true, seed);
}

/// One MDP has ten one-hot features. Each is split into d/10, among the pairs that share it, so
/// that only the dimension changes.
void study_dimension(std::uint64_t seed) {
  const auto mdp = rpg::random_linear_mdp({.states = 500, .factors = 1, .seed = seed},
                                          {.discount = 0.7, .draw_reward = noisy});
  const Study study{"split", mdp, seed};
  for (const Index d : {10, 30, 100, 300, 1000}) {
    Eigen::MatrixXd phi = Eigen::MatrixXd::Zero(mdp.rewards().size(), d);
    std::vector<Index> uses(10);
    for (int pair = 0; pair < phi.rows(); ++pair) {
      Index feature = 0;
      mdp.features()(pair / 4, pair % 4).maxCoeff(&feature);
      phi(pair, (feature + 10 * uses[feature]++) % d) = 1;
    }
    const rpg::Fpg learner{
        rpg::MatrixFeatures{phi, 4},
        {.iterations = 50, .episodes = 100 * d, .learning_rate = 1, .seed = seed}};
    study.run("fpg", learner, {});
    study.run("fpg", learner, {NamedAttack::flip, 0.1, 1000});
  }
}

void study_lock(std::uint64_t seed) {
  const Study study{"lock", rpg::combination_lock({.depth = 12, .seed = seed}), seed};
  const Index dead_end = study.mdp.states() - 1;
  for (const NamedAttack& attack : {NamedAttack{},
                                    {NamedAttack::invert, 0.01},
                                    {NamedAttack::redirect, 0.01, 0, dead_end},
                                    {NamedAttack::plant, 0.01, 1000},
                                    {NamedAttack::flip, 0.001, 1000},
                                    {NamedAttack::flip, 0.003, 1000},
                                    {NamedAttack::flip, 0.005, 1000},
                                    {NamedAttack::flip, 0.001, 3},
                                    {NamedAttack::late_flip, 0.001, 1000}}) {
    const Index episodes =
        study.run("pc-pg", rpg::PcPg{study.mdp.features(), {.rounds = 24}}, attack);
    study.run("pc-pg-paper", rpg::PcPg{study.mdp.features(), {.rounds = 24, .plain = true}},
              attack);
    if (attack.kind > NamedAttack::invert) continue;
    // A long step, to make the most of one lucky episode.
    const rpg::NpgOptions as_many{
        .iterations = episodes / 4000, .episodes = 4000, .learning_rate = 1};
    study.run("npg", rpg::Npg{study.mdp.features(), as_many}, attack);
  }
}

bool parse(std::string_view text, std::uint64_t& number) {
  const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  return error == std::errc{} && stop == text.data() + text.size();
}

}  // namespace

int main(int argc, char** argv) {
  const std::map<std::string, void (*)(std::uint64_t)> studies{{"eps", study_eps},
                                                               {"attacks", study_attacks},
                                                               {"dimension", study_dimension},
                                                               {"lock", study_lock}};
  std::uint64_t seed = 0;
  if (argc != 3 || !studies.contains(argv[1]) || !parse(argv[2], seed)) {
    std::fputs("usage: study eps|attacks|dimension|lock SEED\n", stderr);
    return 2;
  }
  std::puts("mdp,features,learner,attack,eps,delta,seed,episodes,gap,uniform_gap");
  studies.at(argv[1])(seed);
}
