#include "bgcrodr/support/Module.hpp"

#include <dlfcn.h>

#include <initializer_list>

namespace bgcrodr::detail {

// The main program cannot be opened by its name, and needs no keeping.
void keepLoaded(const void* address) {
  static const char kHere = 0;
  for (const void* inside : {address, static_cast<const void*>(&kHere)}) {
    Dl_info info{};
    if (dladdr(inside, &info) == 0 || info.dli_fname == nullptr) continue;
    if (void* handle = dlopen(info.dli_fname, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE))
      dlclose(handle);
  }
}

}  // namespace bgcrodr::detail
