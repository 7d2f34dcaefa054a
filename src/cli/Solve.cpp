#include <filesystem>

#include "bgcrodr/Config.hpp"
#include "cli/Commands.hpp"
#include "cli/Console.hpp"
#include "driver/Inputs.hpp"
#include "driver/Json.hpp"
#include "driver/Program.hpp"
#include "io/Write.hpp"

namespace bgcrodr::cli {
namespace {

driver::Request makeRequest(const SolveArguments& arguments) {
  driver::Request request;
  request.solver = arguments.solver;
  request.preconditioner = arguments.preconditioner;
  request.preconditionsLeft = arguments.side == "left";
  request.usesEpetra = arguments.backend == "epetra";
  request.usesStockKernels = arguments.kernels == "stock";
  request.spaceToLoad = arguments.loadSpace;
  if (!request.isOurSolver() && !(arguments.loadSpace + arguments.saveSpace).empty()) {
    throw std::invalid_argument("--load-space and --save-space need the solver Block GCRODR");
  }

  io::Assignments all;
  if (!arguments.parameterFile.empty()) {
    all = io::readParameterXml(io::Content::ofFile(arguments.parameterFile));
  }
  for (const std::string& text : arguments.settings)
    all.push_back(io::parseAssignment(text, "--set"));
  for (io::Assignment& assignment : all) {
    const bool isOfPreconditioner =
        !assignment.sublists.empty() && assignment.sublists[0] == "Preconditioner";
    if (isOfPreconditioner) assignment.sublists.erase(assignment.sublists.begin());
    (isOfPreconditioner ? request.preconditionerParameters : request.parameters)
        .push_back(assignment);
  }
  for (const std::string& text : arguments.preconditionerSettings) {
    request.preconditionerParameters.push_back(io::parseAssignment(text, "--precond-set"));
  }
  return request;
}

// A long sequence should not end in finding that its results have nowhere to go.
void checkOutputs(const SolveArguments& arguments) {
  if (!arguments.out.empty()) prepareFolder(arguments.out);
  for (const std::string& path : {arguments.json, arguments.saveSpace}) {
    if (!path.empty() && !std::filesystem::is_other(path)) detail::AtomicFile{path};
  }
}

class Run {
 public:
  Run(const SolveArguments& arguments, const detail::Communicator& comm, std::size_t systems)
      : arguments_(arguments), comm_(comm), console_(comm.rank() == 0, systems) {
    driver::Request request;
    driver::together(comm, [&] { request = makeRequest(arguments); });
    request.progress = [this](int step, double residual) { console_.showProgress(step, residual); };
    sequence_.emplace(request, comm);
    onRoot([&] { checkOutputs(arguments); });
    for (const auto* files : {&arguments.matrices, &arguments.rhs, &arguments.guesses}) {
      if (!driver::orderWarning(*files).empty()) console_.warn(driver::orderWarning(*files));
    }
  }

  bool solve(const driver::SystemFiles& files) {
    io::System system;
    driver::together(comm_, [&] { system = driver::readSystem(files); });
    const driver::Result result = sequence_->solve(system);
    const std::string solution = arguments_.out + "/x_" + std::to_string(records_.size()) + ".mtx";
    console_.add(files.matrix, result);
    driver::Json record = {
        {"matrix", files.matrix}, {"rows", system.rhs.rows}, {"columns", system.rhs.cols}};
    record.update(driver::toJson(result));
    records_.push_back(std::move(record));
    if (!arguments_.out.empty()) onRoot([&] { io::writeMatrixMarket(solution, result.solution); });
    return result.converged();
  }

  // Systems that were solved before an error keep their results.
  void finish(const std::string& error) {
    console_.printTable();
    if (records_.empty()) return;
    driver::Json json = {
        {"version", BGCRODR_VERSION},    {"solver", arguments_.solver},
        {"backend", arguments_.backend}, {"preconditioner", arguments_.preconditioner},
        {"ranks", comm_.size()},         {"systems", records_}};
    if (!error.empty()) json["error"] = error;
    if (!arguments_.json.empty()) onRoot([&] { driver::writeJson(arguments_.json, json); });
    if (!arguments_.saveSpace.empty()) sequence_->saveSpace(arguments_.saveSpace);
  }

 private:
  void onRoot(const std::function<void()>& work) const {
    driver::together(comm_, [&] {
      if (comm_.rank() == 0) work();
    });
  }

  const SolveArguments& arguments_;
  detail::Communicator comm_;
  Console console_;
  std::optional<driver::Sequence> sequence_;
  driver::Json records_ = driver::Json::array();
};

}  // namespace

int solve(const SolveArguments& arguments, const detail::Communicator& comm) {
  std::vector<driver::SystemFiles> systems;
  driver::together(comm, [&] {
    systems = driver::listSystems(arguments.matrices, arguments.rhs, arguments.guesses);
  });
  Run run(arguments, comm, systems.size());
  bool converged = true;
  try {
    for (const driver::SystemFiles& files : systems) converged = run.solve(files) && converged;
  } catch (const std::bad_alloc&) {
    throw;  // Perhaps on this rank alone.
  } catch (const std::exception& error) {
    run.finish(error.what());
    throw;
  }
  run.finish("");
  return converged ? 0 : driver::kExitUnconverged;
}

void prepareFolder(const std::string& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) throw io::InputError({folder}, "cannot create the folder: " + error.message());
  detail::AtomicFile{folder + "/x_0.mtx"};
}

}  // namespace bgcrodr::cli
