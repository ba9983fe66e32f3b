#pragma once

namespace fixtures {

/// Whether this build can count allocations. It can with glibc, and under a sanitizer.
bool counts_allocations();

/// How many times this thread has asked for memory so far.
long allocations();

}  // namespace fixtures
