// Every solver takes each system in turn, so that a file is read once.
#include <chrono>
#include <iomanip>
#include <iostream>
#include <list>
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
    if (!rival.request.isOurSolver())
      rival.request.renewalPeriod = std::max(rival.request.renewalPeriod, 1);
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

std::string verdict(const std::list<Contender>& all) {
  const Contender& ours = all.front();
  const Contender* best = nullptr;
  for (const Contender& other : all) {
    if (&other == &ours || !other.hasSolvedAll()) continue;
    if (best == nullptr || other.seconds < best->seconds) best = &other;
  }
  if (best == nullptr) {
    return ours.hasSolvedAll() ? "Only Block GCRODR solved the sequence in the time allowed."
                               : "No solver solved the sequence.";
  }
  if (!ours.hasSolvedAll()) return best->label + " wins: Block GCRODR did not solve the sequence.";
  std::ostringstream text;
  const auto compare = [&](double mine, double theirs, const char* verb, const char* scope) {
    text << (mine <= theirs ? ours : *best).label << verb << std::fixed << std::setprecision(1)
         << std::max(mine, theirs) / std::min(mine, theirs) << " times as fast as "
         << (mine <= theirs ? *best : ours).label << scope;
  };
  compare(ours.seconds, best->seconds, " is the fastest: ", " in the solves.");
  if (ours.setUp == 0) return text.str();
  text << " With the preconditioner's set-up, ";
  compare(ours.seconds + ours.setUp, best->seconds + best->setUp, " is ", ".");
  return text.str();
}

void printTable(const std::list<Contender>& all) {
  const auto row = [](const auto& label, const auto& seconds, const auto& applies,
                      const auto& residual, const auto& outcome) {
    std::cout << std::left << std::setw(16) << label << std::right << std::fixed
              << std::setprecision(3) << std::setw(10) << seconds << std::setw(10) << applies
              << std::scientific << std::setprecision(2) << std::setw(11) << residual << "  "
              << outcome << '\n';
  };
  row("solver", "seconds", "applies", "residual", "outcome");
  for (const Contender& c : all) row(c.label, c.seconds, c.applies, c.residual, c.outcome);
  std::cout << verdict(all) << '\n';
}

class Race {
 public:
  Race(const SolveArguments& arguments, const detail::Communicator& comm, Feed& feed)
      : arguments_(arguments),
        comm_(comm),
        feed_(feed),
        request_(feed.request()),
        console_(comm, feed.size()),
        keeper_(comm) {
    feed.checkOutputs();
    all_.emplace_back(Rival{request_.solver, request_}, comm, console_);
  }

  void run(std::size_t index) {
    constexpr double kFarBehind = 20;
    constexpr double kGraceSeconds = 2;
    const io::System& system = feed_.read(index);
    Contender& ours = all_.front();
    ours.solve(system, HUGE_VAL);
    if (index == 0) {
      for (Rival& rival : rivalsFor(system, request_, ours.tolerance, comm_))
        all_.emplace_back(std::move(rival), comm_, console_);
    }
    std::for_each(std::next(all_.begin()), all_.end(), [&](Contender& rival) {
      rival.solve(system, kFarBehind * ours.seconds + kGraceSeconds);
    });
    console_.clearProgress();
    keeper_.hold();
    if (++finished_ < feed_.size()) keeper_.offer([&](bool isLast) { save(isLast, ""); });
  }

  // Systems that were raced before an error keep their results.
  void finish(const std::string& error) {
    if (finished_ > 0) keeper_.finish([&](bool isLast) { save(isLast, error); });
  }

  bool haveWeSolvedAll() const { return all_.front().hasSolvedAll(); }

 private:
  void save(bool isLast, const std::string& error) {
    if (isLast && comm_.rank() == 0) {
      printTable(all_);
      if (!feed_.caveat().empty()) std::cout << feed_.caveat() << '\n';
      std::cout.flush();
    }
    if (!driver::isToBeWritten(arguments_.json, isLast, comm_)) return;
    driver::Json json = {{"version", BGCRODR_VERSION},
                         {"preconditioner", arguments_.preconditioner},
                         {"ranks", comm_.size()},
                         {"complete", finished_ == feed_.size()},
                         {"notes", feed_.notes()},
                         {"verdict", verdict(all_)},
                         {"solvers", driver::Json::array()},
                         {"caveat", feed_.caveat()}};
    for (const Contender& contender : all_) json["solvers"].push_back(contender.json());
    if (!error.empty()) json["error"] = error;
    feed_.onRoot([&] { driver::writeJson(arguments_.json, json); });
  }

  const SolveArguments& arguments_;
  detail::Communicator comm_;
  Feed& feed_;
  driver::Request request_;
  Console console_;
  driver::Keeper keeper_;
  std::list<Contender> all_;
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
