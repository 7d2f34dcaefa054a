// An output replaces no input, and no file of another kind.
#pragma once

#include <string>
#include <vector>

#include "bgcrodr/support/Communicator.hpp"

namespace bgcrodr::driver {

enum class OutputKind { Record, Space, Table, Solution };

/// Starts the comment of a solution's file.
inline constexpr const char* kSolutionMark = "bgcrodr solve:";

struct OutputFile {
  std::string flag;
  std::string path;  ///< Empty if none is wanted.
  OutputKind kind;
};

/// Throws unless each output can be written without a loss. A long run should not end in finding
/// that its results have nowhere to go.
void checkOutputs(const std::vector<OutputFile>& outputs, const std::vector<std::string>& inputs);

void createFolder(const std::string& folder);

/// A pipe or a device cannot be written over, so it gets only the last save. Collective.
bool isToBeWritten(const std::string& path, bool isLast, const detail::Communicator& comm);

}  // namespace bgcrodr::driver
