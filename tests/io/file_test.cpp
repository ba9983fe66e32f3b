#include <sys/stat.h>

#include <filesystem>
#include <rpg/io/checkpoint.hpp>
#include <system_error>

#include "support/catch.hpp"
#include "support/scratch.hpp"

namespace {

namespace fs = std::filesystem;
using fixtures::Scratch;
using rpg::io::Checkpoint;

}  // namespace

TEST_CASE("A save keeps the permissions of the file that it replaces") {
  const auto permissions = static_cast<fs::perms>(GENERATE(0600, 0664, 0444));
  const Scratch file;
  file.write("old");
  fs::permissions(file.path, permissions);
  Checkpoint{}.save(file.path);
  CHECK(fs::status(file.path).permissions() == permissions);
  CHECK_NOTHROW(Checkpoint::load(file.path));
}

TEST_CASE("A save follows a chain of links, whether or not a file is at its end") {
  const Scratch file;
  const Scratch inner;
  const Scratch outer;
  if (GENERATE(true, false)) file.write("old");
  fs::create_symlink(file.path.filename(), inner.path);
  fs::create_symlink(inner.path, outer.path);
  Checkpoint{}.save(outer.path);
  CHECK(fs::is_symlink(outer.path));
  CHECK(fs::is_symlink(inner.path));
  CHECK_NOTHROW(Checkpoint::load(file.path));
}

TEST_CASE("A save refuses a loop of links, and what is not a plain file") {
  const Scratch loop;
  fs::create_symlink(loop.path, loop.path);
  CHECK_THROWS_AS(Checkpoint{}.save(loop.path), std::system_error);

  const Scratch pipe;
  REQUIRE(mkfifo(pipe.path.c_str(), 0600) == 0);
  CHECK_THROWS_AS(Checkpoint{}.save(pipe.path), std::system_error);
  CHECK(fs::is_fifo(pipe.path));
}
