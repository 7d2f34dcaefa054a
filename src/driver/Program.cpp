#include "driver/Program.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <Kokkos_Core.hpp>
#include <cstdlib>
#include <iostream>

#include "bgcrodr/belos/SingleUse.hpp"
#include "bgcrodr/dense/BlasThreads.hpp"

namespace bgcrodr::driver {
namespace {

// Trilinos's exceptions give their source position and test first, and the cause last.
std::string cause(const std::string& message) {
  const std::size_t test = message.find("Throw test that evaluated to true");
  const std::size_t gap = test == std::string::npos ? test : message.find("\n\n", test);
  return gap == std::string::npos ? message : message.substr(gap + 2);
}

}  // namespace

int runProgram(const char* name, int argc, char** argv,
               const std::function<int(const detail::Communicator&)>& body) {
  // Without mpirun, Open MPI would start a daemon and probe networks that one process cannot use.
  if (std::getenv("OMPI_COMM_WORLD_SIZE") == nullptr && std::getenv("PMIX_RANK") == nullptr &&
      std::getenv("PMI_RANK") == nullptr) {
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    // All such processes would share one session folder, and remove it under each other.
    setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self", 0);
  }
  MPI_Init(&argc, &argv);
  Kokkos::initialize();
  detail::expectSingleUses();
  const detail::Communicator comm(MPI_COMM_WORLD);
  int status = kExitBadInput;
  try {
    const detail::SerialBlas serial;  // One core per rank, for stock solvers too.
    status = body(comm);
  } catch (const std::bad_alloc&) {
    std::cerr << name << ": out of memory\n";
    if (comm.size() > 1) MPI_Abort(comm.raw(), kExitBadInput);
  } catch (const std::exception& error) {
    if (comm.rank() == 0) std::cerr << name << ": " << cause(error.what()) << '\n';
  }
  if (!comm.all(std::cout.flush().good())) {
    if (comm.rank() == 0) std::cerr << name << ": cannot write to the standard output\n";
    status = kExitBadInput;
  }
  Kokkos::finalize();
  MPI_Finalize();
  return status;
}

int reportUsage(const CLI::App& app, const CLI::ParseError& error,
                const detail::Communicator& comm) {
  if (comm.rank() == 0) app.exit(error);
  return error.get_exit_code() == 0 ? 0 : kExitBadInput;
}

}  // namespace bgcrodr::driver
