#include "bgcrodr/Config.hpp"
#include "cli/Commands.hpp"
#include "cli/Console.hpp"
#include "cli/Feed.hpp"
#include "cli/Solutions.hpp"
#include "driver/Json.hpp"
#include "driver/Keeper.hpp"
#include "driver/Outputs.hpp"
#include "driver/Program.hpp"

namespace bgcrodr::cli {
namespace {

class Run {
 public:
  Run(const SolveArguments& arguments, const detail::Communicator& comm, Feed& feed)
      : arguments_(arguments),
        comm_(comm),
        feed_(feed),
        console_(comm, feed.size()),
        keeper_(comm) {
    driver::Request request = feed.request();
    // A status test keeps the solver from its quickest path.
    if (console_.showsProgress())
      request.progress = [this](int step, double residual) {
        console_.showProgress(step, residual);
      };
    sequence_.emplace(request, comm);
    feed.checkOutputs();
    if (!arguments.out.empty())
      feed.onRoot([&] { solutions_.emplace(arguments.out, feed.inputFiles()); });
  }

  bool solve(std::size_t index) {
    const io::System& system = feed_.read(index);
    const driver::Result result = sequence_->solve(system);
    const driver::SystemFiles files = feed_.filesOf(index);
    keeper_.hold();
    console_.add(files.matrix, result);
    driver::Json record = {{"matrix", files.matrix},
                           {"rhs", files.rhs},
                           {"rows", system.rhs.rows},
                           {"columns", system.rhs.cols}};
    record.update(driver::toJson(result));
    records_.push_back(std::move(record));
    feed_.onRoot([&] {
      if (solutions_)
        records_.back()["solution"] = solutions_->write(index, files, result.solution);
    });
    if (index + 1 < feed_.size()) keeper_.offer([&](bool isLast) { save(isLast, ""); });
    return result.converged();
  }

  // Systems that were solved before an error keep their results.
  void finish(const std::string& error) {
    console_.printTotal();
    if (!records_.empty()) keeper_.finish([&](bool isLast) { save(isLast, error); });
  }

 private:
  void save(bool isLast, const std::string& error) {
    if (driver::isToBeWritten(arguments_.json, isLast, comm_)) saveRecords(error);
    if (driver::isToBeWritten(arguments_.saveSpace, isLast, comm_))
      sequence_->saveSpace(arguments_.saveSpace);
  }

  void saveRecords(const std::string& error) {
    driver::Json json = {
        {"version", BGCRODR_VERSION},    {"solver", arguments_.solver},
        {"backend", arguments_.backend}, {"preconditioner", arguments_.preconditioner},
        {"ranks", comm_.size()},         {"complete", records_.size() == feed_.size()},
        {"notes", feed_.notes()},        {"systems", records_}};
    if (!error.empty()) json["error"] = error;
    feed_.onRoot([&] { driver::writeJson(arguments_.json, json); });
  }

  const SolveArguments& arguments_;
  detail::Communicator comm_;
  Feed& feed_;
  Console console_;
  driver::Keeper keeper_;
  std::optional<Solutions> solutions_;
  std::optional<driver::Sequence> sequence_;
  driver::Json records_ = driver::Json::array();
};

}  // namespace

int solve(const SolveArguments& arguments, const detail::Communicator& comm) {
  Feed feed(arguments, comm);
  Run run(arguments, comm, feed);
  bool converged = true;
  feed.forEach([&](std::size_t i) { converged = run.solve(i) && converged; },
               [&](const std::string& error) { run.finish(error); });
  return converged ? 0 : driver::kExitUnconverged;
}

}  // namespace bgcrodr::cli
