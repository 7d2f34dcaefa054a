#include "bgcrodr/dense/BlasThreads.hpp"

#include <dlfcn.h>

namespace bgcrodr::detail {
namespace {

// Looked up at run time, because distributions swap the library behind libblas.so.
template <class Function>
Function* find(const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_DEFAULT, name));
}

// An OpenMP build of OpenBLAS takes its count from OpenMP at each call, and its own setter would
// change the program's count for good. So there OpenMP's count is set, and put back.
struct ThreadCount {
  ThreadCount() {
    constexpr int kOpenMpBuild = 2;
    auto* const build = find<int()>("openblas_get_parallel");
    const bool isOpenMp = build != nullptr && build() == kOpenMpBuild;
    get = find<int()>(isOpenMp ? "omp_get_max_threads" : "openblas_get_num_threads");
    set = find<void(int)>(isOpenMp ? "omp_set_num_threads" : "openblas_set_num_threads");
  }

  int (*get)();
  void (*set)(int);
};

const ThreadCount& threadCount() {
  static const ThreadCount kCount;
  return kCount;
}

// Whether the library that has this routine is OpenBLAS, or rests on it. Another may stand in
// front.
bool isOpenBlas(const char* routine) {
  Dl_info info{};
  const void* address = dlsym(RTLD_DEFAULT, routine);
  if (address == nullptr) return true;
  void* library =
      dladdr(address, &info) != 0 ? dlopen(info.dli_fname, RTLD_LAZY | RTLD_NOLOAD) : nullptr;
  if (library == nullptr) return false;
  const bool found = dlsym(library, "openblas_get_config") != nullptr;
  dlclose(library);
  return found;
}

}  // namespace

int blasThreads() {
  return threadCount().get != nullptr && threadCount().set != nullptr ? threadCount().get() : 1;
}

const char* blasKernel() {
  auto* const name = find<char*()>("openblas_get_corename");
  return name != nullptr ? name() : "unknown";
}

const char* blasBuild() {
  auto* const config = find<char*()>("openblas_get_config");
  const bool isAlone = isOpenBlas("cblas_dgemm") && isOpenBlas("dgemm_") && isOpenBlas("dsyev_");
  return config != nullptr && isAlone ? config() : "";
}

SerialBlas::SerialBlas() : previous_(blasThreads()) {
  if (previous_ > 1) threadCount().set(1);
}

SerialBlas::~SerialBlas() {
  if (previous_ > 1) threadCount().set(previous_);
}

}  // namespace bgcrodr::detail
