#include <exception>
#include <iostream>
#include <new>
#include <stdexcept>
#include <variant>

#include "cli/arguments.hpp"
#include "cli/commands.hpp"

int main(int argc, char** argv) {
  constexpr int failed_run = 1;
  constexpr int bad_usage = 2;
  try {
    return std::visit([](const auto& command) { return cli::run(command); },
                      cli::parse(argc, argv));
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
