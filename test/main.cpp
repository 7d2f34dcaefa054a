#include <gtest/gtest.h>
#include <mpi.h>

#include <Kokkos_Core.hpp>
#include <cstdlib>

#include "bgcrodr/support/Dispatch.hpp"
#include "bgcrodr/support/Memory.hpp"

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank > 0) GTEST_FLAG_SET(brief, true);
  testing::InitGoogleTest(&argc, argv);
  namespace kernels = bgcrodr::detail::kernels;
  if (std::getenv("BGCRODR_TEST_BASELINE") != nullptr) {
    kernels::limitInstructionSet(kernels::InstructionSet::Baseline);
  }
  // Whatever is read before it is written then spoils a result.
  bgcrodr::detail::PageBuffer::poison(true);
  Kokkos::initialize();
  const int status = RUN_ALL_TESTS();
  Kokkos::finalize();
  MPI_Finalize();
  return status;
}
