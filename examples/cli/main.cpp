#include <exception>
#include <iostream>
#include <new>
#include <stdexcept>
#include <type_traits>
#include <variant>

#include "cli/arguments.hpp"
#include "cli/commands.hpp"
#include "cli/models.hpp"
#include "cli/ranks.hpp"

int main(int argc, char** argv) {
  constexpr int failed_run = 1;
  constexpr int bad_usage = 2;
  cli::Ranks ranks;
  try {
    cli::prefer_installed_models();
    if (ranks.rank() > 0) return cli::serve(ranks);
    const auto run = [&]<class C>(const C& command) {
      if constexpr (std::is_same_v<C, cli::Train>) {
        return cli::run(command, ranks);
      } else {
        return cli::run(command);
      }
    };
    return std::visit(run, cli::parse(argc, argv));
  } catch (const std::invalid_argument& error) {
    std::cerr << "error: " << error.what() << "\nSee rpg --help.\n";
    return bad_usage;
  } catch (const std::bad_alloc&) {
    std::cerr << "\nerror: out of memory; try smaller layers or batches\n";
    return failed_run;
  } catch (const std::exception& error) {
    std::cerr << "\nerror: " << error.what() << '\n';
    return failed_run;
  }
}
