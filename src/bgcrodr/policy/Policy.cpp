#include "bgcrodr/policy/Policy.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "bgcrodr/support/Text.hpp"

namespace bgcrodr::detail {
namespace {

// Stored files depend on this order, so new fields go at the end.
template <class P>
auto learntFields(P& p) {
  return std::tie(p.growth.steps, p.growth.recycled, p.payback.coldWork, p.payback.operatorChanges,
                  p.payback.backoff.span, p.payback.backoff.left, p.guessing.matrixChanges,
                  p.guessing.idleGroups, p.guessing.backoff.span, p.guessing.backoff.left,
                  p.precision.isSuited, p.precision.hasFailed, p.guessing.lastSteps,
                  p.guessing.imagesHeld, p.guessing.problemAgreed, p.guessing.wasMisled,
                  p.guessing.digitsPerStep, p.guessing.workPerStep);
}

}  // namespace

void Policy::beginSolve(const Options& options, const SolveStart& start) {
  // Shorter vectors stay in cache, where their precision makes little difference.
  constexpr std::int64_t kLongVectors = 3000;
  tally = {};
  tally.columns = tally.columnsLeft = start.columns;
  choices.clear();
  if (experience.systems == 0 && !start.hasSpace && options.sequenceName.empty()) {
    explain("nothing to recycle: this manager is new; keep it, or set \"Sequence Name\"");
  }
  growthBefore = growth;
  pace.begin(start.hasSpace);
  const double share = costs.operatorShare(start.width, startingSizes(start.width), true, false);
  precision.beginSolve(options, start.shrinkableRows >= kLongVectors, share,
                       startingSizes(start.width).steps);
  if (precision.findsItPays())
    explain("single precision: the last solve was long, or gained few digits");
  if (operatorDominates(share))
    explain("few applies before cheap steps: the operator dominates, or its cost is unknown");
}

bool Policy::endSolve(const Options& options, int width, Reason reason) {
  ++experience.systems;
  if (tally.guessVectors > 0) {
    explain("guess from " + std::to_string(tally.guessVectors) + " earlier directions: it gained " +
            formatNumber(std::round(10 * tally.guessDigits / tally.columns) / 10) + " digits");
  }
  if (reason != Reason::Converged) {
    growth = growthBefore;
    return true;
  }
  guessing.endSolve(tally);
  if (guessing.backoff.isResting()) explain("no guess next time: it has cost more than it saved");
  const bool keepsSpace = options.numRecycled || options.frozen || payback.endSolve(tally);
  if (tally.columnSteps > 0) lighten(options, width);
  if (keepsSpace) return true;
  explain("no recycle space next time: the last one cost more than it saved");
  return false;
}

// With nothing to recycle, a long cycle only saves the few steps that restarts lose. It stays where
// the solve would not fill two short ones.
void Policy::lighten(const Options& options, int width) {
  const bool recyclesNothing =
      tally.inherited == 0 && !options.numRecycled && !options.operatorUnchanged &&
      (isShort(tally.longestGroup) ||
       ((growth.isLight() || payback.backoff.left > 1) && staysLight(tally.longestGroup)));
  if (options.numBlocks || tally.digits <= 0 || (!recyclesNothing && !growth.isLight())) return;
  const Sizes first = startingSizes(width);
  const int steps =
      costs.quickestCycle(width, first.steps, std::log(10) * tally.digits / tally.columnSteps);
  const bool pays = recyclesNothing && 2 * steps <= tally.longestGroup;
  if (!pays && !growth.isLight()) return;
  growth.adopt({pays ? steps : first.steps, first.recycled}, width);
  if (growth.isLight())
    explain("short cycles next time: the solve was short, and recycled nothing");
}

void Policy::noteSpace(SpaceFate fate, bool hasSpace) {
  payback.operatorChanges = fate != SpaceFate::Keep;
  if (hasSpace) explain(describe(fate));
}

std::vector<double> Policy::learnt() const {
  return std::apply(
      [](auto... fields) { return std::vector<double>{static_cast<double>(fields)...}; },
      learntFields(*this));
}

void Policy::restore(const std::vector<double>& numbers) {
  constexpr double kLargestGrowth = 1e4;
  auto next = numbers.begin();
  const auto take = [&](auto& field) {
    if (next == numbers.end()) return;
    if (std::isfinite(*next) && *next >= 0)
      field = static_cast<std::decay_t<decltype(field)>>(*next);
    ++next;
  };
  std::apply([&](auto&... fields) { (take(fields), ...); }, learntFields(*this));
  if (growth.steps == 0) growth.steps = 1;
  for (double* factor : {&growth.steps, &growth.recycled})
    *factor = std::min(*factor, kLargestGrowth);
}

void Policy::explain(std::string choice) {
  if (std::find(choices.begin(), choices.end(), choice) == choices.end())
    choices.push_back(std::move(choice));
}

}  // namespace bgcrodr::detail
