#pragma once

#include <optional>
#include <string>
#include <vector>

#include "bgcrodr/support/Communicator.hpp"
#include "io/Read.hpp"

namespace bgcrodr::cli {

struct SolveArguments {
  std::vector<std::string> matrices;
  std::vector<std::string> rhs;
  std::vector<std::string> guesses;
  std::string parameterFile;
  std::vector<std::string> settings;
  std::string solver = "Block GCRODR";
  std::string preconditioner = "none";
  std::vector<std::string> preconditionerSettings;
  std::string nullSpace;
  std::string renewal = "always";
  std::string side = "right";
  std::string backend = "tpetra";
  std::string kernels = "auto";
  bool startsWarm = false;
  io::ReadOptions reading;
  std::string out;
  std::string json;
  std::string saveSpace;
  std::string loadSpace;
};

struct GenerateArguments {
  std::string problem;
  std::optional<int> level;
  std::optional<int> size;
  std::optional<int> systems;
  std::optional<int> columns;
  std::string out;
};

/// The problems that `generate` knows, and their equations and defaults as text for its help.
std::vector<std::string> problemNames();
std::string describeProblems();

/// They return the exit status, or throw on all ranks alike.
int solve(const SolveArguments& arguments, const detail::Communicator& comm);
int compare(const SolveArguments& arguments, const detail::Communicator& comm);
int generate(const GenerateArguments& arguments, const detail::Communicator& comm);

}  // namespace bgcrodr::cli
