#include "bgcrodr/dense/BlasThreads.hpp"

#include <dlfcn.h>

namespace bgcrodr::detail {
namespace {

// Looked up at run time, because distributions swap the library behind libblas.so.
template <class Function>
Function* find(const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_DEFAULT, name));
}

void setBlasThreads(int count) {
  static auto* const set = find<void(int)>("openblas_set_num_threads");
  if (set != nullptr) set(count);
}

}  // namespace

int blasThreads() {
  static auto* const get = find<int()>("openblas_get_num_threads");
  return get != nullptr ? get() : 1;
}

const char* blasKernel() {
  auto* const name = find<char*()>("openblas_get_corename");
  return name != nullptr ? name() : "unknown";
}

const char* blasBuild() {
  auto* const config = find<char*()>("openblas_get_config");
  return config != nullptr ? config() : "";
}

SerialBlas::SerialBlas() : previous_(blasThreads()) {
  if (previous_ > 1) setBlasThreads(1);
}

SerialBlas::~SerialBlas() {
  if (previous_ > 1) setBlasThreads(previous_);
}

}  // namespace bgcrodr::detail
