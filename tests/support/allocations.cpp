#include "support/allocations.hpp"

#include <cstdlib>

namespace {
thread_local long count = 0;
}  // namespace

// NOLINTBEGIN(readability-identifier-naming): the sanitizers and glibc have chosen these names
#if defined(RPG_SANITIZED)

extern "C" void __sanitizer_malloc_hook(const volatile void* /*memory*/, std::size_t /*size*/) {
  ++count;
}

#elif defined(__GLIBC__)

// Eigen and operator new both come here, and the compiler may turn a malloc into a calloc.
extern "C" {
void* __libc_malloc(std::size_t size);
void* __libc_calloc(std::size_t nmemb, std::size_t size);

void* malloc(std::size_t size) noexcept {
  ++count;
  return __libc_malloc(size);
}

void* calloc(std::size_t nmemb, std::size_t size) noexcept {
  ++count;
  return __libc_calloc(nmemb, size);
}
}

#endif
// NOLINTEND(readability-identifier-naming)

namespace fixtures {

bool counts_allocations() {
  const long before = allocations();
  void* volatile memory = std::malloc(1);
  std::free(memory);
  return allocations() > before;
}

long allocations() { return *static_cast<volatile long*>(&count); }

}  // namespace fixtures
