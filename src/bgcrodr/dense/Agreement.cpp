#include "bgcrodr/dense/Agreement.hpp"

#include <cfenv>
#include <cstdlib>
#include <limits>
#include <string>
#include <utility>

#if defined(__x86_64__)
#include <cpuid.h>
#endif

#include "bgcrodr/dense/BlasThreads.hpp"
#include "bgcrodr/support/Dispatch.hpp"
#include "bgcrodr/support/Hash.hpp"

namespace bgcrodr::detail {
namespace {

thread_local const Communicator* newest = nullptr;

// The processor's model and caches, from which OpenBLAS takes its block sizes.
std::string processor() {
  std::string text;
#if defined(__x86_64__)
  unsigned words[4] = {};
  __get_cpuid(1, &words[0], &words[1], &words[2], &words[3]);
  text += std::to_string(words[0]) + ' ' + std::to_string(words[2]);
  __get_cpuid(0x80000006, &words[0], &words[1], &words[2], &words[3]);
  text += ' ' + std::to_string(words[2]);
#endif
  return text;
}

std::string floatingPointModes() {
  const volatile double least = std::numeric_limits<double>::min();
  return std::to_string(std::fegetround()) + (least / 2 > 0 ? " gradual" : " flushed");
}

}  // namespace

// OpenBLAS on one thread repeats itself. Others need not: MKL's bits depend on where an array lies.
std::uint32_t arithmeticFingerprint() {
  static const std::string kLibrary = [] {
    std::string text = blasBuild();
    if (text.empty()) return text;
    for (const char* name : {"OPENBLAS_L2_SIZE", "OPENBLAS_BLOCK_FACTOR"}) {
      if (const char* value = std::getenv(name)) text += name + std::string(value);
    }
    return text + blasKernel() + processor();
  }();
  if (kLibrary.empty()) return 0;
  const std::string all = kLibrary + toString(kernels::instructionSet()) + floatingPointModes();
  return static_cast<std::uint32_t>(hashOf(all)) | 1U;
}

bool haveSameArithmetic(const Communicator& comm) {
  if (comm.size() == 1) return true;
  const double mine = arithmeticFingerprint();
  const std::vector<double> bounds = comm.max({mine, -mine});
  return bounds[0] == -bounds[1] && bounds[0] != 0;
}

Agreement::Agreement(const Communicator& comm)
    : comm_(comm), outer_(std::exchange(newest, &comm_)) {}

Agreement::~Agreement() { newest = outer_; }

void Agreement::share(void* data, std::size_t bytes) {
  if (newest != nullptr && newest->size() > 1) newest->broadcast(data, bytes);
}

}  // namespace bgcrodr::detail
