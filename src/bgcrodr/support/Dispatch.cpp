#include "bgcrodr/support/Dispatch.hpp"

#include <algorithm>

namespace bgcrodr::detail::kernels {
namespace {

InstructionSet limit = InstructionSet::Avx512;

InstructionSet detect() {
#if defined(__x86_64__)
  __builtin_cpu_init();
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw")) {
    return InstructionSet::Avx512;
  }
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
      __builtin_cpu_supports("bmi2")) {
    return InstructionSet::Avx2;
  }
#endif
  return InstructionSet::Baseline;
}

}  // namespace

InstructionSet instructionSet() {
  static const InstructionSet kBest = detect();
  return std::min(kBest, limit);
}

void limitInstructionSet(InstructionSet most) { limit = most; }

const char* toString(InstructionSet set) {
  constexpr const char* kNames[] = {"baseline", "AVX2", "AVX-512"};
  return kNames[static_cast<int>(set)];
}

}  // namespace bgcrodr::detail::kernels
