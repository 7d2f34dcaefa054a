// The frame of a command-line program.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "bgcrodr/support/Communicator.hpp"

namespace CLI {  // NOLINT(readability-identifier-naming)
class App;
class ParseError;
}  // namespace CLI

namespace bgcrodr::driver {

inline constexpr int kExitUnconverged = 1;
inline constexpr int kExitBadInput = 2;

/// Runs `body` with MPI and Kokkos started. An exception, which must come on all ranks alike, is
/// printed once and gives status 2.
int runProgram(const char* name, int argc, char** argv,
               const std::function<int(const detail::Communicator&)>& body);

/// Prints help, the version or a usage error on rank 0, and returns the exit status.
int reportUsage(const CLI::App& app, const CLI::ParseError& error,
                const detail::Communicator& comm);

}  // namespace bgcrodr::driver
