/// Returns 2 if the processor and the system support AVX-512, 1 for AVX2, and otherwise 0.
extern "C" [[gnu::visibility("default")]] int rpg_vector_level() {
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return 0;
  const bool has_avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                          __builtin_cpu_supports("avx512vl");
  return has_avx512 ? 2 : 1;
}
