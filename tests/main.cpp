// The main() of the tests, for a Catch2 of version 2 that was installed as a header alone.

#define CATCH_CONFIG_MAIN
#include <catch2/catch.hpp>
