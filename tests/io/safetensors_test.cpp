// The reader on damaged files. CI runs these under ASan and UBSan too.

#include <cstdint>
#include <nlohmann/json.hpp>
#include <rpg/io/checkpoint.hpp>
#include <rpg/io/crc32.hpp>
#include <rpg/rpg.hpp>
#include <string>

#include "envs/pendulum.hpp"
#include "support/catch.hpp"
#include "support/scratch.hpp"

namespace {

const std::string& kept_file() {
  static const std::string bytes = fixtures::read_file(RPG_TESTS "/io/format-1.safetensors");
  return bytes;
}

std::string with_header(const std::string& header, const std::string& data = "") {
  std::string bytes;
  for (unsigned shift = 0; shift < 64; shift += 8)
    bytes += static_cast<char>(header.size() >> shift);
  return bytes + header + data;
}

/// With the checksum made right again, so that the damage reaches the code behind it.
std::string resealed(std::string bytes) {
  return bytes.size() < 42 ? bytes : bytes.replace(34, 8, rpg::io::detail::crc32(bytes.substr(42)));
}

std::string replaced(std::string bytes, const std::string& from, const std::string& to) {
  return bytes.replace(bytes.find(from), from.size(), to);
}

/// Why the bytes are refused as the kept run's checkpoint; nothing, if they are taken.
std::string refusal_of(const std::string& bytes, bool then_train = false) {
  const fixtures::Scratch file;
  file.write(bytes);
  const envs::Pendulum env;
  rpg::Ppo agent{rpg::GaussianPolicy{env, {.hidden = {16}}},
                 rpg::EpisodeGuard{},
                 {.epochs = 1, .critic = {.hidden = {16}, .epochs = 1}, .threads = 1}};
  rpg::Collector collector{env,
                           rpg::Adversary{rpg::FlipRewards{}, {.eps = 0.05}},
                           {.batch_steps = 10, .max_episode_steps = 5, .threads = 1}};
  rpg::Progress progress;
  try {
    const auto checkpoint = rpg::io::Checkpoint::load(file.path);
    checkpoint.policy<rpg::GaussianPolicy>();
    checkpoint.restore(agent, collector, progress);
  } catch (const std::invalid_argument& error) {
    REQUIRE_THAT(error.what(), says(file.path.string()));
    return error.what();
  }
  if (then_train) rpg::train(agent, collector, {progress.steps + 1, progress});
  REQUIRE(agent.policy().parameters().allFinite());
  return {};
}

std::string mutated(std::string bytes, rpg::Rng& rng) {
  const Index at = rng.below(std::ssize(bytes));
  const std::string symbols = "0123456789-.e[]{},:\"\\";
  switch (rng.below(6)) {
    case 0: bytes[at] = static_cast<char>(bytes[at] ^ (1 << rng.below(8))); break;
    case 1: bytes[at] = symbols[rng.below(std::ssize(symbols))]; break;
    case 2: bytes.replace(at, 8, 8, rng.below(2) == 0 ? '\xff' : '\x7f'); break;
    case 3: bytes.erase(at, 1 + rng.below(20)); break;
    case 4: bytes.insert(at, bytes.substr(rng.below(std::ssize(bytes)), 8)); break;
    default: bytes.resize(at);
  }
  return bytes;
}

}  // namespace

TEST_CASE("The checksum is zlib's") {
  CHECK(rpg::io::detail::crc32("123456789") == "cbf43926");
  CHECK(resealed(kept_file()) == kept_file());
}

TEST_CASE("The kept checkpoint of format 1 opens whole, and its policy still swings up") {
  CHECK(refusal_of(kept_file(), true).empty());
  const auto policy =
      rpg::io::Checkpoint::load(RPG_TESTS "/io/format-1.safetensors").policy<rpg::GaussianPolicy>();
  CHECK(rpg::evaluate(envs::Pendulum{}, policy).mean() > -300);  // untrained, about −1200
}

TEST_CASE("A checkpoint that another tool has saved again is taken if it has no checksum") {
  const std::string& good = kept_file();
  const std::size_t data_at = good.find_first_not_of(' ', good.find("]}}") + 3);
  auto header = nlohmann::json::parse(good.substr(8, data_at - 8));
  CHECK_THAT(refusal_of(with_header(header.dump(1), good.substr(data_at))), says("leave crc32"));
  header["__metadata__"].erase("crc32");
  CHECK(refusal_of(with_header(header.dump(1), good.substr(data_at)), true).empty());
}

TEST_CASE("Each kind of bad file is refused with its path and the cause") {
  const std::string& good = kept_file();
  const auto tensor = [](const std::string& entry) {
    return with_header(R"({"__metadata__":{"rpg_format":"1"},"x":{)" + entry + "}}", "1234");
  };
  const std::vector<std::pair<std::string, std::string>> files{
      {"truncated", ""},
      {"truncated", good.substr(0, 100)},
      {"truncated, by 1 bytes", good.substr(0, good.size() - 1)},
      {"1 bytes too many", good + "x"},
      {"altered", replaced(good, "Pendulum", "Pendulun")},
      {"altered", good.substr(0, good.size() - 4) + "1234"},
      {"altered", replaced(good, "crc32", "crc33")},
      {"not a safetensors file", "iteration,steps\n1,4000\n"},
      {"not one of rpg's",
       with_header(R"({"x":{"dtype":"F16","shape":[],"data_offsets":[0,2]}})", "12")},
      {"has format 4", replaced(good, R"("rpg_format":"1")", R"("rpg_format":"4")")},
      {"header claims", std::string(7, '\0') + "@{}"},
      {"not JSON", with_header(R"({"x":)" + std::string(100'000, '['))},
      {"truncated, by 399999999996",
       tensor(R"("dtype":"F32","shape":[100000000000],"data_offsets":[0,400000000000])")},
      {"does not fit",
       tensor(R"("dtype":"F32","shape":[4294967296,4294967296],"data_offsets":[0,0])")},
      {"does not fit", tensor(R"("dtype":"F32","shape":[1],"data_offsets":[4,0])")},
      {"no valid shape", tensor(R"("dtype":"F32","shape":[-1,-1],"data_offsets":[0,4])")},
      {"not F32", tensor(R"("dtype":"I32","shape":[1],"data_offsets":[0,4])")},
      {"leave a gap", tensor(R"("dtype":"F32","shape":[],"data_offsets":[1,5])")},
      {"layers.1.weight has shape [1, 16]",
       resealed(replaced(good, R"([16,3]},"policy)", R"([3,16]},"policy)"))}};
  for (const auto& [cause, bytes] : files) CHECK_THAT(refusal_of(bytes), says(cause));

  CHECK_THROWS_WITH(rpg::io::Checkpoint::load("gone"), says("gone: No such file"));
  CHECK_THROWS_WITH(rpg::io::Checkpoint::load("."), says("not a file"));
}

TEST_CASE("Every mutation is refused, and one with a true checksum does no harm") {
  rpg::Rng rng{1};
  int taken = 0;
  for (int trial = 0; trial < 300; ++trial) {
    CAPTURE(trial);
    const std::string bytes = mutated(kept_file(), rng);
    if (bytes != kept_file()) REQUIRE(!refusal_of(bytes).empty());
    taken += refusal_of(resealed(bytes), true).empty() ? 1 : 0;
  }
  CHECK(taken > 10);  // so the code behind the checksum was reached
}
