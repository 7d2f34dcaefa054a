#include "bgcrodr/dense/Agreement.hpp"

#include <algorithm>
#include <cfenv>
#include <cstdlib>
#include <limits>
#include <string>
#include <string_view>
#include <utility>

#if defined(__x86_64__)
#include <cpuid.h>
#endif

#include "bgcrodr/dense/BlasThreads.hpp"
#include "bgcrodr/support/Dispatch.hpp"
#include "bgcrodr/support/Hash.hpp"

namespace bgcrodr::detail {
namespace {

thread_local const Agreement* newest = nullptr;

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

Agreement::Agreement(Communicator followers, DriftWatch* watch)
    : followers_(std::move(followers)), watch_(watch), outer_(std::exchange(newest, this)) {}

Agreement::~Agreement() { newest = outer_; }

DriftWatch* Agreement::activeWatch() {
  if (newest == nullptr || newest->followers_.size() > 1) return nullptr;
  DriftWatch* watch = newest->watch_;
  return watch != nullptr && watch->ranks.size() > 1 ? watch : nullptr;
}

void Agreement::share(void* data, std::size_t bytes) {
  DriftWatch* watch = activeWatch();
  if (watch == nullptr) {
    if (newest != nullptr) newest->followers_.broadcast(data, bytes);
  } else if (watch->hasDrifted) {
    watch->ranks.broadcast(data, bytes);
  } else {
    const std::string_view bits(static_cast<const char*>(data), bytes);
    watch->digest = hash(watch->digest, std::hash<std::string_view>()(bits));
  }
}

// Each bit of the digest is summed by itself. The ranks agree if every sum is 0 or their number.
template <class T>
void Agreement::sum(const Communicator& comm, T* values, std::size_t count) {
  constexpr unsigned kBits = 16;
  DriftWatch* watch = activeWatch();
  if (watch == nullptr || watch->hasDrifted) return comm.sum(values, count);
  std::vector<T> message(values, values + count);
  for (unsigned bit = 0; bit < kBits; ++bit)
    message.push_back(static_cast<T>(watch->digest >> bit & 1U));
  comm.sum(message.data(), message.size());
  std::copy_n(message.begin(), count, values);
  watch->hasDrifted = std::any_of(message.begin() + count, message.end(), [&](T ones) {
    return ones != 0 && ones != static_cast<T>(comm.size());
  });
  if (watch->hasDrifted) throw RanksDiffer();
}
template void Agreement::sum(const Communicator&, float*, std::size_t);
template void Agreement::sum(const Communicator&, double*, std::size_t);

void Agreement::checkRanks() {
  const DriftWatch* watch = activeWatch();
  if (watch != nullptr && !watch->hasDrifted) sum<float>(watch->ranks, nullptr, 0);
}

}  // namespace bgcrodr::detail
