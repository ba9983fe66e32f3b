#pragma once

// A sanitizer runs only some of the tests, and machine code for the others would take long to make.
// So in such a build TEST_CASE registers only those that will be run, and the compiler drops the
// rest as unused. Include this after Catch2.

#if defined(RPG_ONLY_THREAD_TESTS) || defined(RPG_NO_SLOW_TESTS)

#include <string_view>

constexpr bool is_selected(std::string_view name_and_tags) {
#ifdef RPG_ONLY_THREAD_TESTS
  return name_and_tags.find("[threads]") != std::string_view::npos;
#else
  return name_and_tags.find("[slow]") == std::string_view::npos;
#endif
}

#define RPG_SELECTED_CASE(number, ...)                          \
  [[maybe_unused]] static void test_##number();                 \
  [[maybe_unused]] static const bool registered_##number = [] { \
    if constexpr (is_selected(#__VA_ARGS__)) {                  \
      REGISTER_TEST_CASE(test_##number, __VA_ARGS__);           \
    }                                                           \
    return true;                                                \
  }();                                                          \
  static void test_##number()
#define RPG_NUMBERED_CASE(number, ...) RPG_SELECTED_CASE(number, __VA_ARGS__)
#undef TEST_CASE
#define TEST_CASE(...) RPG_NUMBERED_CASE(__COUNTER__, __VA_ARGS__)

#endif
