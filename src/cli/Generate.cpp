#include <cmath>
#include <iostream>

#include "bgcrodr/support/Memory.hpp"
#include "bgcrodr/support/MemoryLimit.hpp"
#include "cli/Commands.hpp"
#include "cli/SequenceWriter.hpp"
#include "driver/Problems.hpp"
#include "gallery/MeshSequences.hpp"

namespace bgcrodr::cli {
namespace {

struct Plan {
  double rows;
  int columns;
  int systems;
  std::function<gallery::Source()> start;
};

// A row with its elements, blocks and entries takes the memory of so many rows of a grid.
Plan planOnMesh(const GenerateArguments& arguments, gallery::Source (*start)(int, int),
                int unknownsPerNode, int defaultSize) {
  constexpr int kGridRowsPerUnknown = 5;
  const int size = arguments.size.value_or(defaultSize);
  const int columns = arguments.columns.value_or(1);
  if (size < 2) throw std::invalid_argument("a mesh needs a --size of at least 2");
  return {2 * std::pow(size, 3) * unknownsPerNode * unknownsPerNode * kGridRowsPerUnknown, columns,
          10, [=] { return start(size, columns); }};
}

Plan planFor(const GenerateArguments& arguments) {
  const auto reject = [&](const std::optional<int>& given, const std::string& flag) {
    if (given) throw std::invalid_argument(arguments.problem + " takes no " + flag);
  };
  if (arguments.problem == "double-glazing") {
    reject(arguments.size, "--size; give --level");
    const int level = arguments.level.value_or(7);
    const int columns = arguments.columns.value_or(5);
    return {std::pow(4.0, level), columns, 10,
            [=] { return gallery::doubleGlazing(level, columns); }};
  }
  reject(arguments.level, "--level; give --size");
  if (arguments.problem == "mesh-diffusion")
    return planOnMesh(arguments, gallery::meshDiffusion, 1, 32);
  if (arguments.problem == "mesh-elasticity")
    return planOnMesh(arguments, gallery::meshElasticity, 3, 18);
  if (arguments.problem == "mesh-transport")
    return planOnMesh(arguments, gallery::meshTransport, 4, 16);
  if (arguments.problem == "taylor-hood") {
    constexpr int kGridRowsPerCell = 500;
    const int size = arguments.size.value_or(13);
    const int columns = arguments.columns.value_or(1);
    if (size < 2) throw std::invalid_argument("taylor-hood needs a --size of at least 2");
    return {kGridRowsPerCell * std::pow(size, 3), columns, 8,
            [=] { return gallery::taylorHood(size, columns); }};
  }
  if (arguments.problem == "newton") {
    reject(arguments.columns, "--columns");
    const int size = arguments.size.value_or(119);
    return {std::pow(size, 2), 200, 7, [=] { return driver::newtonSequence(size); }};
  }
  if (arguments.problem == "time-stepping") {
    reject(arguments.columns, "--columns");
    const int size = arguments.size.value_or(200);
    return {std::pow(size, 2), 200, 60,
            [=] { return gallery::timeStepping(size, driver::localSolver()); }};
  }
  if (arguments.problem == "helmholtz") {
    const int size = arguments.size.value_or(100);
    const int columns = arguments.columns.value_or(8);
    return {2 * std::pow(size, 2), columns, 5, [=] { return gallery::helmholtz(size, columns); }};
  }
  if (arguments.problem == "random-media") {
    const int size = arguments.size.value_or(300);
    const int columns = arguments.columns.value_or(1);
    return {std::pow(size, 2), columns, 10, [=] { return gallery::randomMedia(size, columns); }};
  }
  const int size = arguments.size.value_or(63);
  const int columns = arguments.columns.value_or(16);
  return {std::pow(size, 3), columns, 4,
          [=] { return gallery::convectionDiffusion3d(size, columns); }};
}

void write(const GenerateArguments& arguments) {
  const Plan plan = planFor(arguments);
  const double bytes = plan.rows * (120 + 8.0 * plan.columns);
  if (bytes > detail::freeMemory() || plan.rows > 2e9) {
    throw std::length_error("this problem is too large: it needs " + detail::describeBytes(bytes));
  }
  const gallery::Source next = plan.start();
  const int systems = arguments.systems.value_or(plan.systems);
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

int generate(const GenerateArguments& arguments, const detail::Communicator& comm) {
  driver::together(comm, [&] {
    if (comm.rank() == 0) write(arguments);
  });
  return 0;
}

}  // namespace bgcrodr::cli
