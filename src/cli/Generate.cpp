#include <cmath>
#include <iostream>
#include <sstream>

#include "bgcrodr/support/Memory.hpp"
#include "bgcrodr/support/MemoryLimit.hpp"
#include "cli/Commands.hpp"
#include "cli/SequenceWriter.hpp"
#include "driver/Problems.hpp"
#include "gallery/MeshSequences.hpp"

namespace bgcrodr::cli {
namespace {

struct Problem {
  std::string name;
  std::string description;
  int size;  ///< By default, like the next two.
  int systems;
  std::optional<int> columns;  ///< Unless the problem has its own right-hand sides.
  gallery::Source (*start)(int size, int columns);
  int dimensions;
  /// A point with its elements, blocks and entries takes the memory of so many rows of a grid.
  double rowsPerPoint = 1;
  int leastSize = 1;

  bool hasLevels() const { return start == gallery::doubleGlazing; }
  std::string sizeFlag() const { return hasLevels() ? "--level" : "--size"; }
};

const std::vector<Problem>& problems() {
  static const std::vector<Problem> kProblems = {
      {"double-glazing",
       "-eps lap u + w.grad u on [-1, 1]^2, with w = (2y(1 - x^2), -2x(1 - y^2)) and eps\n"
       "within 10% of 0.01. n = (2^level - 1)^2",
       7, 10, 5, gallery::doubleGlazing, 2},
      {"convection-diffusion-3d", "Double glazing in a cube. n = size^3", 63, 4, 16,
       gallery::convectionDiffusion3d, 3},
      {"newton", "Newton steps on -lap u + 2u(u_x + u_y) + u^3 = f. n = size^2", 119, 7,
       std::nullopt, [](int size, int /*columns*/) { return driver::newtonSequence(size); }, 2},
      {"time-stepping",
       "Implicit Euler steps on u_t = lap u + f, with one matrix and a moving source. n = size^2",
       200, 60, std::nullopt,
       [](int size, int /*columns*/) { return gallery::timeStepping(size, driver::localSolver()); },
       2},
      {"helmholtz", "-lap u - k^2 u with absorbing walls and a rising k. Complex, n = size^2", 100,
       5, 8, gallery::helmholtz, 2, 2},
      {"random-media", "-div(c grad u) = f, with an unrelated c for every system. n = size^2", 300,
       10, 1, gallery::randomMedia, 2},
      {"taylor-hood",
       "Oseen flow through a cube in a changing wind, on size^3 Q2-Q1 elements. The pressures\n"
       "come last, and their block of zeros is stored, so that an ILU can fill it",
       13, 8, 1, gallery::taylorHood, 3, 500, 2},
      {"mesh-diffusion",
       "-div(c grad u) = f, with a moving inclusion where c is 100 times as large", 32, 10, 1,
       gallery::meshDiffusion, 3, 10, 2},
      {"mesh-elasticity", "Linear elasticity with a soft zone that grows, and its rigid motions",
       18, 10, 1, gallery::meshElasticity, 3, 90, 2},
      {"mesh-transport", "Four reacting species in a swirl that speeds up", 16, 10, 1,
       gallery::meshTransport, 3, 160, 2}};
  return kProblems;
}

const Problem& problemNamed(const std::string& name) {
  for (const Problem& problem : problems()) {
    if (problem.name == name) return problem;
  }
  throw std::invalid_argument("there is no problem " + name);
}

int sizeFor(const Problem& problem, const GenerateArguments& arguments) {
  const bool hasLevels = problem.hasLevels();
  if (hasLevels ? arguments.size : arguments.level) {
    throw std::invalid_argument(problem.name + " takes no " + (hasLevels ? "--size" : "--level") +
                                "; give " + problem.sizeFlag());
  }
  const int size = (hasLevels ? arguments.level : arguments.size).value_or(problem.size);
  if (size < problem.leastSize) {
    throw std::invalid_argument(problem.name + " needs a --size of at least " +
                                std::to_string(problem.leastSize));
  }
  return size;
}

// A problem with its own right-hand sides solves its systems, in a workspace of many columns.
void checkMemory(const Problem& problem, int size, int columns) {
  constexpr int kColumnsOfASolve = 200;
  const double side = problem.hasLevels() ? std::pow(2.0, size) : size;
  const double rows = problem.rowsPerPoint * std::pow(side, problem.dimensions);
  const double bytes = rows * (120 + 8.0 * (problem.columns ? columns : kColumnsOfASolve));
  if (bytes > detail::freeMemory() || rows > 2e9)
    throw std::length_error("this problem is too large: it needs " + detail::describeBytes(bytes));
}

void write(const GenerateArguments& arguments) {
  const Problem& problem = problemNamed(arguments.problem);
  const int size = sizeFor(problem, arguments);
  if (arguments.columns && !problem.columns)
    throw std::invalid_argument(problem.name + " takes no --columns");
  const int columns = arguments.columns.value_or(problem.columns.value_or(1));
  checkMemory(problem, size, columns);
  const gallery::Source next = problem.start(size, columns);
  const int systems = arguments.systems.value_or(problem.systems);
  io::System system = next();
  SequenceWriter writer(arguments.out, systems, system.nullSpace.has_value());
  for (int i = 0; i < systems; ++i) {
    if (i > 0) {
      system = {};
      system = next();
    }
    writer.write(i, system);
  }
  std::cout << "wrote " << systems << " systems with " << system.rhs.rows << " rows and "
            << system.rhs.cols << " right-hand sides to " << arguments.out << '\n';
}

}  // namespace

std::vector<std::string> problemNames() {
  std::vector<std::string> names;
  for (const Problem& problem : problems()) names.push_back(problem.name);
  return names;
}

std::string describeProblems() {
  std::ostringstream text;
  text << "The problems, with their defaults:\n\n";
  for (const Problem& problem : problems()) {
    text << problem.name << ' ' << problem.sizeFlag() << ' ' << problem.size << " --systems "
         << problem.systems;
    if (problem.columns) text << " --columns " << *problem.columns;
    text << '\n' << problem.description << ".\n\n";
  }
  return text.str() +
         "The mesh- problems have linear elements on an unstructured mesh of tetrahedra, with\n"
         "about 2 size^3 nodes, and a new matrix for each system.";
}

int generate(const GenerateArguments& arguments, const detail::Communicator& comm) {
  driver::together(comm, [&] {
    if (comm.rank() == 0) write(arguments);
  });
  return 0;
}

}  // namespace bgcrodr::cli
