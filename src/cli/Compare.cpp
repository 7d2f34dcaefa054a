// Every solver takes each system in turn, so that a file is read once.
#include <chrono>
#include <iomanip>
#include <iostream>
#include <list>
#include <optional>
#include <sstream>

#include "bgcrodr/Config.hpp"
#include "cli/Console.hpp"
#include "cli/Feed.hpp"
#include "cli/Rivals.hpp"
#include "driver/Json.hpp"
#include "driver/Keeper.hpp"
#include "driver/Outputs.hpp"
#include "driver/Program.hpp"

namespace bgcrodr::cli {
namespace {

using Clock = std::chrono::steady_clock;

// Not a std::exception, which Belos would report on its way through.
struct CutOff {};

class Contender {
 public:
  Contender(Rival rival, const detail::Communicator& comm, Console& console)
      : label(std::move(rival.label)), comm_(comm), console_(console) {
    rival.request.beforeStockApply = [this] { watchClock(); };
    sequence_.emplace(std::move(rival.request), comm);
  }

  /// A stock solver drops out at its first failure, or when its time passes `allowance`.
  void solve(const io::System& system, double allowance) {
    if (!sequence_) return;
    console_.showProgress(systems_.size(), label, true);
    allowance_ = allowance;
    started_ = Clock::now();
    try {
      return record(sequence_->solve(system));
    } catch (const CutOff&) {
      seconds = comm_.max(secondsSoFar());
      outcome = "cut off" + where();
    } catch (const std::bad_alloc&) {
      throw;
    } catch (const std::exception& error) {
      if (std::isinf(allowance)) throw;
      outcome = "failed" + where();
      message_ = error.what();
    }
    sequence_.reset();
  }

  bool hasSolvedAll() const { return outcome == "solved"; }

  double wholeSeconds() const { return seconds + setUp; }

  driver::Json json() const {
    return {{"solver", label},
            {"outcome", outcome},
            {"message", message_},
            {"seconds", seconds},
            {"operator_applies", applies},
            {"residual", residual},
            {"systems", systems_},
            {"preconditioner_seconds", setUp}};
  }

  std::string label;
  std::string outcome = "solved";
  double seconds = 0;
  double setUp = 0;  ///< Seconds for the preconditioner.
  std::int64_t applies = 0;
  double residual = 0;
  double tolerance = 0;

 private:
  // A recurrence's residual may end a little above the true one.
  void record(driver::Result result) {
    constexpr double kSlack = 1.05;
    const bool isOurs = result.report.has_value();
    seconds += result.seconds;
    setUp += result.preconditionerSeconds;
    applies += result.operatorApplies;
    residual = std::max(residual, result.worstResidual());
    tolerance = result.tolerance;
    if (hasSolvedAll() && !result.converged()) outcome = toString(result.reason) + where();
    if (hasSolvedAll() && !(result.worstResidual() <= kSlack * tolerance)) {
      outcome = "above the tolerance" + where();
    }
    if (!isOurs && !result.converged()) sequence_.reset();
    result.report.reset();
    systems_.push_back(driver::toJson(result));
  }

  // Ranks must agree, and a reduction at every apply would slow the solver down.
  void watchClock() {
    constexpr int kAppliesPerLook = 32;
    if (++calls_ % kAppliesPerLook != 0) return;
    console_.showProgress(systems_.size(),
                          label + ", " + std::to_string(static_cast<int>(secondsSoFar())) + " s");
    if (!comm_.all(secondsSoFar() <= allowance_)) throw CutOff{};
  }
  double secondsSoFar() const {
    return seconds + std::chrono::duration<double>(Clock::now() - started_).count();
  }
  std::string where() const { return " at system " + std::to_string(systems_.size()); }

  detail::Communicator comm_;
  Console& console_;
  std::optional<driver::Sequence> sequence_;
  driver::Json systems_ = driver::Json::array();
  std::string message_;
  Clock::time_point started_;
  double allowance_ = 0;
  std::int64_t calls_ = 0;
};

// The solver whose whole run is the shortest, of those that have solved all systems.
const Contender* fastestOf(const std::list<Contender>& rivals) {
  const Contender* best = nullptr;
  for (const Contender& rival : rivals) {
    if (rival.hasSolvedAll() && (best == nullptr || rival.wholeSeconds() < best->wholeSeconds()))
      best = &rival;
  }
  return best;
}

std::string verdictOn(const Contender& ours, const Contender* best) {
  if (best == nullptr) {
    return ours.hasSolvedAll() ? "only Block GCRODR solved the sequence in the time allowed."
                               : "no solver solved the sequence.";
  }
  if (!ours.hasSolvedAll()) return best->label + " wins: Block GCRODR did not solve the sequence.";
  const double gain = best->wholeSeconds() / ours.wholeSeconds();
  std::ostringstream text;
  text << (gain >= 1 ? "Block GCRODR" : best->label) << " is " << std::fixed << std::setprecision(1)
       << std::max(gain, 1 / gain) << " times as fast as "
       << (gain >= 1 ? best->label : "Block GCRODR") << " in the whole run.";
  return text.str();
}

template <class Label, class Seconds, class Count, class Residual, class Outcome>
void printRow(const Label& label, const Seconds& seconds, const Seconds& setUp,
              const Count& applies, const Residual& residual, const Outcome& outcome) {
  std::cout << std::left << std::setw(20) << label << std::right << std::fixed
            << std::setprecision(3) << std::setw(10) << seconds << std::setw(10) << setUp
            << std::setw(10) << applies << std::scientific << std::setprecision(2) << std::setw(11)
            << residual << "  " << outcome << '\n';
}

void printRow(const Contender& c) {
  printRow(c.label, c.seconds, c.setUp, c.applies, c.residual, c.outcome);
}

// A stock solver cannot advise on renewals, so such a program renews for every matrix.
driver::Request withOnlyTheName(driver::Request request) {
  request.keepsOperators = true;
  request.renewalPeriod = std::max(request.renewalPeriod, 1);
  return request;
}

driver::Request withOurIluAndAdvice(driver::Request request) {
  request.keepsOperators = false;
  request.renewalPeriod = 0;
  return request;
}

class Race {
 public:
  Race(const SolveArguments& arguments, const detail::Communicator& comm, Feed& feed)
      : arguments_(arguments),
        comm_(comm),
        feed_(feed),
        request_(withOnlyTheName(feed.request())),
        console_(comm, feed.size()),
        keeper_(comm),
        ours_({request_.solver, request_}, comm, console_) {
    feed.checkOutputs();
    if (!request_.hasPreconditioner()) return;
    Rival tuned{request_.solver + ", tuned", withOurIluAndAdvice(request_)};
    tuned.request.warn = [](const std::string& /*text*/) {};  // It would repeat the other run's.
    tuned_.emplace(std::move(tuned), comm, console_);
  }

  void run(std::size_t index) {
    constexpr double kFarBehind = 20;
    constexpr double kGraceSeconds = 2;
    const io::System& system = feed_.read(index);
    ours_.solve(system, HUGE_VAL);
    if (tuned_) tuned_->solve(system, HUGE_VAL);
    if (index == 0) {
      for (Rival& rival : rivalsFor(system, request_, ours_.tolerance, comm_))
        rivals_.emplace_back(std::move(rival), comm_, console_);
    }
    for (Contender& rival : rivals_)
      rival.solve(system, kFarBehind * ours_.seconds + kGraceSeconds);
    console_.clearProgress();
    keeper_.hold();
    if (++finished_ < feed_.size()) keeper_.offer([&](bool isLast) { save(isLast, ""); });
  }

  // Systems that were raced before an error keep their results.
  void finish(const std::string& error) {
    if (finished_ > 0) keeper_.finish([&](bool isLast) { save(isLast, error); });
  }

  bool haveWeSolvedAll() const { return ours_.hasSolvedAll(); }

 private:
  std::string verdict() const {
    const Contender* best = fastestOf(rivals_);
    const std::string first = "With only the name changed, " + verdictOn(ours_, best);
    return tuned_ ? first + "\nWith our ILU and renewals on advice, " + verdictOn(*tuned_, best)
                  : first;
  }

  void printTable() const {
    printRow("solver", "solves", "set-up", "applies", "residual", "outcome");
    printRow(ours_);
    if (tuned_) printRow(*tuned_);
    for (const Contender& rival : rivals_) printRow(rival);
    std::cout << verdict() << '\n';
  }

  void save(bool isLast, const std::string& error) {
    if (isLast && comm_.rank() == 0) {
      printTable();
      if (!feed_.caveat().empty()) std::cout << feed_.caveat() << '\n';
      std::cout.flush();
    }
    if (!driver::isToBeWritten(arguments_.json, isLast, comm_)) return;
    driver::Json json = {{"version", BGCRODR_VERSION},
                         {"preconditioner", arguments_.preconditioner},
                         {"ranks", comm_.size()},
                         {"complete", finished_ == feed_.size()},
                         {"notes", feed_.notes()},
                         {"verdict", verdict()},
                         {"solvers", driver::Json::array({ours_.json()})},
                         {"caveat", feed_.caveat()}};
    for (const Contender& rival : rivals_) json["solvers"].push_back(rival.json());
    if (tuned_) json["tuned"] = tuned_->json();
    if (!error.empty()) json["error"] = error;
    feed_.onRoot([&] { driver::writeJson(arguments_.json, json); });
  }

  const SolveArguments& arguments_;
  detail::Communicator comm_;
  Feed& feed_;
  driver::Request request_;
  Console console_;
  driver::Keeper keeper_;
  Contender ours_;
  std::optional<Contender> tuned_;  ///< If there is a preconditioner.
  std::list<Contender> rivals_;
  std::size_t finished_ = 0;
};

}  // namespace

int compare(const SolveArguments& arguments, const detail::Communicator& comm) {
  Feed feed(arguments, comm);
  Race race(arguments, comm, feed);
  feed.forEach([&](std::size_t i) { race.run(i); },
               [&](const std::string& error) { race.finish(error); });
  return race.haveWeSolvedAll() ? 0 : driver::kExitUnconverged;
}

}  // namespace bgcrodr::cli
