#include <filesystem>

#include "bgcrodr/Config.hpp"
#include "cli/Commands.hpp"
#include "cli/Console.hpp"
#include "cli/Feed.hpp"
#include "driver/Json.hpp"
#include "driver/Program.hpp"
#include "io/Write.hpp"

namespace bgcrodr::cli {
namespace {

class Run {
 public:
  Run(const SolveArguments& arguments, const detail::Communicator& comm, Feed& feed)
      : arguments_(arguments), comm_(comm), feed_(feed), console_(comm, feed.size()) {
    driver::Request request = feed.request();
    // A status test keeps the solver from its quickest path.
    if (console_.showsProgress())
      request.progress = [this](int step, double residual) {
        console_.showProgress(step, residual);
      };
    sequence_.emplace(request, comm);
    feed.onRoot([&] { checkOutputs(arguments); });
  }

  bool solve(std::size_t index) {
    const io::System& system = feed_.read(index);
    const driver::Result result = sequence_->solve(system);
    const std::string solution = arguments_.out + "/x_" + std::to_string(index) + ".mtx";
    console_.add(feed_.nameOf(index), result);
    driver::Json record = {
        {"matrix", feed_.nameOf(index)}, {"rows", system.rhs.rows}, {"columns", system.rhs.cols}};
    record.update(driver::toJson(result));
    records_.push_back(std::move(record));
    if (!arguments_.out.empty())
      feed_.onRoot([&] { io::writeMatrixMarket(solution, result.solution); });
    return result.converged();
  }

  // Systems that were solved before an error keep their results.
  void finish(const std::string& error) {
    console_.printTable();
    if (records_.empty()) return;
    driver::Json json = {{"version", BGCRODR_VERSION},
                         {"solver", arguments_.solver},
                         {"backend", arguments_.backend},
                         {"preconditioner", arguments_.preconditioner},
                         {"ranks", comm_.size()},
                         {"notes", feed_.notes()},
                         {"systems", records_}};
    if (!error.empty()) json["error"] = error;
    if (!arguments_.json.empty()) feed_.onRoot([&] { driver::writeJson(arguments_.json, json); });
    if (!arguments_.saveSpace.empty()) sequence_->saveSpace(arguments_.saveSpace);
  }

 private:
  const SolveArguments& arguments_;
  detail::Communicator comm_;
  Feed& feed_;
  Console console_;
  std::optional<driver::Sequence> sequence_;
  driver::Json records_ = driver::Json::array();
};

}  // namespace

int solve(const SolveArguments& arguments, const detail::Communicator& comm) {
  Feed feed(arguments, comm);
  Run run(arguments, comm, feed);
  bool converged = true;
  try {
    for (std::size_t i = 0; i < feed.size(); ++i) converged = run.solve(i) && converged;
  } catch (const std::bad_alloc&) {
    throw;  // Perhaps on this rank alone.
  } catch (const std::exception& error) {
    run.finish(error.what());
    throw;
  }
  run.finish("");
  return converged ? 0 : driver::kExitUnconverged;
}

void checkOutputs(const SolveArguments& arguments) {
  if (!arguments.out.empty()) prepareFolder(arguments.out);
  for (const std::string& path : {arguments.json, arguments.saveSpace}) {
    if (!path.empty() && !std::filesystem::is_other(path)) detail::AtomicFile{path};
  }
}

void prepareFolder(const std::string& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) throw io::InputError({folder}, "cannot create the folder: " + error.message());
  detail::AtomicFile{folder + "/x_0.mtx"};
}

}  // namespace bgcrodr::cli
