#include "cli/Feed.hpp"

#include <algorithm>
#include <cmath>
#include <iostream>

#include "bgcrodr/support/Text.hpp"
#include "driver/Outputs.hpp"

namespace bgcrodr::cli {
namespace {

int renewalPeriod(const std::string& text) {
  const std::string word = detail::lowerCase(text);
  if (word == "always" || word == "auto") return word == "always" ? 1 : 0;
  const double number = detail::parseNumber(word).value_or(0);
  if (number >= 1 && number <= 1e9 && number == std::floor(number)) return static_cast<int>(number);
  throw std::invalid_argument("--precond-renew is " + io::excerpt(text) +
                              ", but must be always, auto or a whole number from 1");
}

driver::Request makeRequest(const SolveArguments& arguments) {
  driver::Request request;
  request.solver = arguments.solver;
  request.preconditioner = arguments.preconditioner;
  request.preconditionsLeft = arguments.side == "left";
  request.renewalPeriod = renewalPeriod(arguments.renewal);
  if (request.renewalPeriod == 0 && !request.isOurSolver())
    throw std::invalid_argument("--precond-renew auto needs the solver Block GCRODR");
  request.usesEpetra = arguments.backend == "epetra";
  request.usesStockKernels = arguments.kernels == "stock";
  request.startsWarm = arguments.startsWarm;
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

}  // namespace

Feed::Feed(const SolveArguments& arguments, const detail::Communicator& comm)
    : arguments_(arguments), comm_(comm) {
  onRoot([&] {
    size_ = inputs_.emplace(arguments.matrices, arguments.rhs, arguments.guesses, arguments.reading)
                .systems()
                .size();
    if (arguments.nullSpace.empty()) return;
    inputs_->useNullSpace(arguments.nullSpace);
    if (detail::lowerCase(arguments.preconditioner) != "muelu")
      note("note: ", "--null-space: only MueLu takes one, so it is not used");
  });
  comm.broadcast(&size_, sizeof(size_));
  for (const auto* files : {&arguments.matrices, &arguments.rhs, &arguments.guesses}) {
    if (!driver::orderWarning(*files).empty()) note("", driver::orderWarning(*files));
  }
}

const io::System& Feed::read(std::size_t index) {
  const io::System* system = &none_;
  onRoot([&] {
    system = &inputs_->read(index);
    for (const std::string& text : inputs_->takeNotes()) note("note: ", text);
  });
  return *system;
}

driver::SystemFiles Feed::filesOf(std::size_t index) const {
  return inputs_ ? inputs_->systems()[index] : driver::SystemFiles();
}

void Feed::checkOutputs() const {
  onRoot([&] {
    driver::checkOutputs({{"--json", arguments_.json, driver::OutputKind::Record},
                          {"--save-space", arguments_.saveSpace, driver::OutputKind::Space}},
                         inputFiles());
  });
}

std::vector<std::string> Feed::inputFiles() const {
  if (!inputs_) return {};
  std::vector<std::string> all = {arguments_.parameterFile};
  for (const driver::SystemFiles& files : inputs_->systems())
    all.insert(all.end(), {files.matrix, files.rhs, files.guess, files.nullSpace});
  return all;
}

driver::Request Feed::request() {
  driver::Request request;
  driver::together(comm_, [&] { request = makeRequest(arguments_); });
  int unknowns = inputs_ ? inputs_->dumpedPreconditioner().unknownsPerNode : 0;
  comm_.broadcast(&unknowns, sizeof(unknowns));
  if (unknowns > 0 && detail::lowerCase(request.preconditioner) == "muelu")
    request.preconditionerParameters.insert(
        request.preconditionerParameters.begin(),
        io::parseAssignment("number of equations=" + std::to_string(unknowns),
                            "preconditioner.txt"));
  request.warn = [this](const std::string& text) { note("warning: ", text); };
  return request;
}

std::string Feed::caveat() const {
  if (!inputs_ || inputs_->dumpedPreconditioner().type.empty()) return {};
  const std::string type = io::excerpt(inputs_->dumpedPreconditioner().type);
  if (detail::lowerCase(type).find(detail::lowerCase(arguments_.preconditioner)) ==
      std::string::npos)
    return "The application's preconditioner is a " + type + ", and this run had " +
           io::excerpt(arguments_.preconditioner) + ".";
  return "The application's settings of its " + type +
         " are not in the dump; give them with --precond-set.";
}

void Feed::forEach(const std::function<void(std::size_t)>& take,
                   const std::function<void(const std::string&)>& finish) const {
  try {
    for (std::size_t i = 0; i < size_; ++i) take(i);
  } catch (const std::bad_alloc&) {
    throw;  // Perhaps on this rank alone.
  } catch (const std::exception& error) {
    finish(error.what());
    throw;
  }
  finish("");
}

void Feed::onRoot(const std::function<void()>& work) const {
  driver::together(comm_, [&] {
    if (comm_.rank() == 0) work();
  });
}

// A long sequence would repeat one note for every file.
void Feed::note(const std::string& kind, const std::string& text) {
  if (comm_.rank() != 0 || std::find(notes_.begin(), notes_.end(), text) != notes_.end()) return;
  notes_.push_back(text);
  const std::size_t colon = text.find(": ");
  const bool isAssumption = kind == "note: " && text.find("not used") == std::string::npos;
  if (!shown_.insert(isAssumption ? text.substr(colon) : text).second) return;
  std::cerr << "bgcrodr: " << kind << text << '\n';
}

}  // namespace bgcrodr::cli
