// GCC takes its memory from mmap, 2 MiB at a time. Preloaded into GCC, this file aligns each piece
// and asks the kernel to back it with a huge page. On a virtual machine that saves much time.

#define _GNU_SOURCE
#include <stdint.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

void* mmap(void* address, size_t size, int protection, int flags, int file, off_t offset) {
  const size_t huge = 2 << 20;
  const size_t slack = address == NULL && (flags & MAP_ANONYMOUS) && size >= huge ? huge : 0;
  char* start = (char*)syscall(SYS_mmap, address, size + slack, protection, flags, file, offset);
  if (start == MAP_FAILED || slack == 0) return start;

  const size_t skipped = -(uintptr_t)start % huge;
  munmap(start, skipped);
  munmap(start + skipped + size, slack - skipped);
  madvise(start + skipped, size, MADV_HUGEPAGE);
  return start + skipped;
}

void* mmap64(void*, size_t, int, int, int, off64_t) __attribute__((alias("mmap")));
