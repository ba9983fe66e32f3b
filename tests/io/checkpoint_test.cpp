#include <filesystem>
#include <rpg/io/checkpoint.hpp>
#include <rpg/rpg.hpp>
#include <string>

#include "support/allocations.hpp"
#include "support/catch.hpp"
#include "support/fixtures.hpp"
#include "support/scratch.hpp"

namespace {

using rpg::io::Checkpoint;

/// A run in which the guard, the budget and the annealing all have something to remember.
template <class Learner>
struct SmallRun {
  explicit SmallRun(Index threads = 1)
      : agent{rpg::GaussianPolicy{fixtures::Walk{}, {.hidden = {4}}},
              rpg::EpisodeGuard{},
              {.anneal_steps = 2000, .critic = {.hidden = {4}, .epochs = 2}, .threads = threads}},
        collector{fixtures::Walk{},
                  rpg::Adversary{rpg::FlipRewards{2}, {.eps = 0.13}},
                  {.batch_steps = 100, .threads = threads}} {}

  void train_to(Index steps) { progress = rpg::train(agent, collector, {steps, progress}); }
  Checkpoint checkpoint() const { return Checkpoint{agent, collector, progress}; }

  Learner agent;
  rpg::Collector<fixtures::Walk, rpg::FlipRewards> collector;
  rpg::Progress progress;
};

using TrpoRun = SmallRun<rpg::Trpo<rpg::GaussianPolicy>>;
using PpoRun = SmallRun<rpg::Ppo<rpg::GaussianPolicy>>;

std::string bytes_of(const Checkpoint& checkpoint) {
  const fixtures::Scratch file;
  checkpoint.save(file.path);
  return file.read();
}

template <class Run>
void check_resuming() {
  Run unbroken;
  unbroken.train_to(1500);

  const fixtures::Scratch file;
  Run{}.checkpoint().save(file.path);
  for (const Index steps : {1, 400, 1200, 1500}) {
    Run run{2};
    Checkpoint::load(file.path).restore(run.agent, run.collector, run.progress);
    run.train_to(steps);
    run.checkpoint().save(file.path);
  }
  CHECK(file.read() == bytes_of(unbroken.checkpoint()));
  CHECK(fixtures::same_bits(Checkpoint::load(file.path).policy<rpg::GaussianPolicy>().parameters(),
                            unbroken.agent.policy().parameters()));
}

struct Tally {
  std::int64_t seen = 0;
  void inspect(const rpg::Evidence& evidence, rpg::Verdict& /*verdict*/) {
    seen += evidence.batch.size();
  }
  void serialize(rpg::Archive& archive) { archive("seen", seen); }
};

}  // namespace

TEST_CASE(
    "A run that is saved and restored ends with the bits of an unbroken one, on threads too") {
  check_resuming<TrpoRun>();
  check_resuming<PpoRun>();
}

TEST_CASE(
    "A loaded policy acts and draws as the saved one, with observations near 1000 or constant") {
  const auto check = [](const auto& untrained) {
    rpg::Rng rng{1};
    auto policy = fixtures::scrambled(untrained, rng);
    auto episodes = fixtures::random_episodes(policy, 1, 20, rng);
    episodes[0].observations.row(0).array() += 1000;
    episodes[0].observations.row(1).setConstant(7);
    policy.normaliser().update(rpg::Batch{episodes}, rpg::Vector::Ones(20));

    const fixtures::Scratch file;
    Checkpoint{policy}.save(file.path);
    auto loaded = Checkpoint::load(file.path).policy<decltype(policy)>();
    rpg::Rng twin = rng;
    for (const auto& seen : episodes[0].observations.colwise()) {
      const Eigen::VectorXd observation = seen.template cast<double>();
      const long before = fixtures::allocations();
      const auto& action = loaded.act(observation);
      const long after = fixtures::allocations();
      CHECK(after == before);
      CHECK(action == policy.act(observation));
      CHECK(loaded.sample(seen, twin) == policy.sample(seen, rng));
    }
  };
  const rpg::Box seen{3};
  check(
      rpg::GaussianPolicy{seen, rpg::Box{2, -0.2, 0.3}, {.hidden = {5, 4}, .observation_clip = 1}});
  check(rpg::GaussianPolicy{seen, rpg::Box{2}, {.hidden = {}}, {.log_std = 1, .learn_std = false}});
  check(rpg::CategoricalPolicy{seen, rpg::Discrete{4}, {.hidden = {5}}});
}

TEST_CASE("A checkpoint that does not fit is refused with the cause, and changes nothing") {
  PpoRun saved;
  saved.train_to(300);
  const Checkpoint checkpoint = saved.checkpoint();

  TrpoRun other;
  const std::string before = bytes_of(other.checkpoint());
  CHECK_THROWS_WITH(checkpoint.restore(other.agent, other.collector),
                    says("no place for learner.adam"));
  CHECK(bytes_of(other.checkpoint()) == before);
  CHECK_THROWS_WITH(other.checkpoint().restore(saved.agent), says("it has no learner.adam"));

  rpg::GaussianPolicy wider{fixtures::Walk{}, {.hidden = {5}}};
  CHECK_THROWS_WITH(checkpoint.restore(wider),
                    says("layers.0.weight has shape [4, 2], but must have shape [5, 2]"));
  rpg::Collector clean{fixtures::Walk{}, rpg::Adversary{rpg::FlipRewards{}, {}}};
  CHECK_THROWS_WITH(checkpoint.restore(clean), says("eps was 0.13, and is now 0"));
  CHECK_THROWS_WITH(checkpoint.policy<rpg::CategoricalPolicy>(), says("it holds a GaussianPolicy"));
  CHECK_THROWS_WITH(Checkpoint{saved.progress}.policy<rpg::GaussianPolicy>(), says("no policy"));
  CHECK_THROWS_WITH(Checkpoint(saved.agent, wider), says("saved twice"));
}

TEST_CASE("A filter of one's own, and notes, are saved too") {
  const rpg::GaussianPolicy policy{fixtures::Walk{}};
  const fixtures::Scratch file;
  Checkpoint checkpoint{rpg::Trpo{policy, Tally{7}}};
  checkpoint.notes()["σ \"1\""] = "two\nlines";
  checkpoint.save(file.path);

  rpg::Trpo agent{policy, Tally{}};
  Checkpoint::load(file.path).restore(agent);
  CHECK(agent.filter().seen == 7);
  CHECK(Checkpoint::load(file.path).notes() == checkpoint.notes());

  checkpoint.notes()["latin"] = "\xe9";
  CHECK_THROWS_WITH(checkpoint.save(file.path), says("UTF-8"));
}

TEST_CASE("A full disk gives an error, and leaves the last checkpoint whole") {
  const fixtures::Scratch file;
  TrpoRun run;
  run.checkpoint().save(file.path);
  const std::string before = file.read();
  run.train_to(1);
  {
    const fixtures::FileSizeLimit limit{100};
    CHECK_THROWS_AS(run.checkpoint().save(file.path), std::system_error);
  }
  CHECK(file.read() == before);
  CHECK(!std::filesystem::exists(file.path.string() + ".partial"));
}

TEST_CASE("An activation is saved in format 2, and checked on restoring") {
  const auto make = [](rpg::Activation policy, rpg::Activation critic) {
    return rpg::Ppo{rpg::GaussianPolicy{fixtures::Walk{}, {.hidden = {4}, .activation = policy}},
                    {.critic = {.hidden = {4}, .activation = critic}, .target_kl = 0.05}};
  };
  const auto tanh = rpg::Activation::tanh;
  const auto other = GENERATE(rpg::Activation::relu, rpg::Activation::elu);
  auto agent = make(other, other);
  rpg::Collector collector{fixtures::Walk{}, {.batch_steps = 200}};
  rpg::train(agent, collector, {.steps = 400});
  const fixtures::Scratch file;
  Checkpoint{agent}.save(file.path);
  CHECK_THAT(file.read(), says(R"("rpg_format":"2")"));
  CHECK_THAT(bytes_of(Checkpoint{make(tanh, tanh)}), says(R"("rpg_format":"1")"));

  const Checkpoint saved = Checkpoint::load(file.path);
  const Eigen::Vector2d observation{-1, 3};
  rpg::GaussianPolicy trained = agent.policy();
  CHECK(saved.policy<rpg::GaussianPolicy>().act(observation) == trained.act(observation));

  auto restored = make(other, other);
  REQUIRE(restored.learning_rate() != agent.learning_rate());
  saved.restore(restored);
  CHECK(restored.learning_rate() == agent.learning_rate());
  CHECK(restored.value(observation) == agent.value(observation));

  for (auto misfit : {make(tanh, other), make(other, tanh)})
    CHECK_THROWS_WITH(saved.restore(misfit), says("but this one has tanh"));
  CHECK_THROWS_WITH(Checkpoint{make(tanh, tanh)}.restore(restored), says("the activation tanh"));
}
