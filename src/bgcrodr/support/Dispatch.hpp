// The choice among the instruction sets that Highway compiled a kernel for.
//
// Highway's own dispatch would link its library, whose start-up code in release 1.0 runs an
// instruction that Valgrind lacks on AMD processors. So only its headers are used.
#pragma once

#include <type_traits>

namespace bgcrodr::detail::kernels {

enum class InstructionSet { Baseline, Avx2, Avx512 };

/// The best one that this processor has, within the limit.
InstructionSet instructionSet();
/// For tests and benchmarks.
void limitInstructionSet(InstructionSet most);
const char* toString(InstructionSet set);

/// A variant that was not compiled is null.
template <class Function>
Function* choose(Function* baseline, std::decay_t<Function> avx2, std::decay_t<Function> avx512) {
  const InstructionSet set = instructionSet();
  if (set == InstructionSet::Avx512 && avx512 != nullptr) return avx512;
  return set != InstructionSet::Baseline && avx2 != nullptr ? avx2 : baseline;
}

}  // namespace bgcrodr::detail::kernels

/// For a template, whose arguments follow from the function's `Type`.
#define BGCRODR_DISPATCH_AS(Type, function) \
  choose<Type>(&HWY_STATIC_DISPATCH(function), HWY_CHOOSE_AVX2(function), HWY_CHOOSE_AVX3(function))
#define BGCRODR_DISPATCH(function) \
  choose(&HWY_STATIC_DISPATCH(function), HWY_CHOOSE_AVX2(function), HWY_CHOOSE_AVX3(function))
