// A program that unloads the plugin before it finalizes Kokkos and MPI:  lifetime PLUGIN
#include <dlfcn.h>
#include <mpi.h>

#include <Kokkos_Core.hpp>
#include <cmath>
#include <iostream>

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  Kokkos::initialize();
  void* plugin = dlopen(argv[1], RTLD_NOW);
  if (plugin == nullptr) {
    std::cerr << dlerror() << '\n';
    return 1;
  }
  const double x = reinterpret_cast<double (*)()>(dlsym(plugin, "solveInPlugin"))();
  dlclose(plugin);
  Kokkos::finalize();
  MPI_Finalize();
  return std::abs(x - 3) < 1e-12 ? 0 : 1;
}
