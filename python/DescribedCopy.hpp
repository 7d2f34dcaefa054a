#pragma once

#include <array>

#include "Operators.hpp"
#include "bgcrodr/operators/Recipe.hpp"
#include "bgcrodr/policy/PrecisionPolicy.hpp"

namespace bgcrodr::detail {

/// Passes on what bgcrodr/_foreign.py says of a preconditioner. Its parts take long to get, so they
/// are asked for only if the original has changed, or the copy lacks them. It is used with the GIL.
template <class Scalar>
class DescribedCopy {
 public:
  void describe(const py::object& foreign, Description<Scalar>& copy) {
    const py::object state = foreign.attr("state");
    isNew_ = !state_ || !state.equal(std::exchange(state_, py::object()));
    foreign.attr("is_cycle").cast<bool>() ? describeCycle(foreign, copy)
                                          : describeFactors(foreign, copy);
    state_ = state;
  }

 private:
  struct Watches {
    std::array<LocalWatch, 3> of;
    bool hadOwnMatrix = false;
    bool areNamed = false;
  };

  // Null if the place is up to date.
  Watches* toName(Description<Scalar>& copy) const {
    auto& watches = copy.template memory<Watches>();
    return !std::exchange(watches.areNamed, true) || isNew_ ? &watches : nullptr;
  }

  static Spread<Scalar> follow(LocalWatch& watch, const Csr<Scalar>& a) {
    return watch.follow(a.checked(), a.width);
  }

  void describeFactors(const py::object& foreign, Description<Scalar>& copy) const {
    Watches* watches = toName(copy);
    if (watches == nullptr) return;
    const py::object factors = foreign.attr("parts");
    copy.product(3);
    copy.part(0).matrix(follow(watches->of[0], Csr<Scalar>(factors.attr("row_order"))));
    copy.part(1).factors(Csr<Scalar>(factors.attr("lower")).checked(),
                         Array<Scalar>(factors.attr("inverse_pivots")).data(),
                         Csr<Scalar>(factors.attr("upper")).checked(), {});
    copy.part(2).matrix(follow(watches->of[1], Csr<Scalar>(factors.attr("column_order"))));
  }

  void describeCycle(const py::object& foreign, Description<Scalar>& copy) {
    product_ = foreign.attr("product");
    coarseSolve_ = foreign.attr("coarse_solve");
    Findings<Scalar>& findings = copy.findings();
    findings.trial.matrix = [this](View<Scalar> x) { call<Scalar>(product_, x, x); };
    findings.trial.roundedTolerance = kRoundedTolerance;
    findings.isApproximate = true;
    findings.details = "all levels but the coarsest";

    Watches* watches = toName(copy);
    const bool isScaled = foreign.attr("has_block_smoother").cast<bool>();
    copy.product(isScaled ? 2 : 1);
    if (isScaled && watches != nullptr)
      copy.part(0).matrix(
          follow(watches->of[0], Csr<Scalar>(foreign.attr("parts").attr("scaling"))));
    describeLevel(foreign, 0, copy.part(isScaled ? 1 : 0).hierarchy());
  }

  void describeLevel(const py::object& foreign, int number, Description<Scalar>& copy) const {
    Watches* watches = toName(copy);
    if (watches == nullptr) return;
    const py::list levels = foreign.attr("parts").attr("levels");
    const py::object level = levels[number];
    const Csr<Scalar> a(level.attr("A"));
    const Csr<Scalar> p(level.attr("P"));
    const Csr<Scalar> r(level.attr("R"));
    const Csr<Scalar> smoothed(level.attr("smoothed"));
    const std::optional<SmootherSpec> before = specOf(level.attr("before"));
    const std::optional<SmootherSpec> after = specOf(level.attr("after"));
    LevelSource<Scalar> source{follow(watches->of[0], a),
                               follow(watches->of[1], p),
                               follow(watches->of[2], r),
                               before.has_value(),
                               after.has_value(),
                               before && before == after,
                               level.attr("A").is(level.attr("smoothed"))};
    source.mayRenumber = number == 0 && source.smootherHasMatrix &&
                         before.value_or(after.value_or(SmootherSpec())).isGaussSeidel();
    source.cycles = number > 0 ? foreign.attr("cycles").cast<int>() : 1;
    copy.level(source);

    // A smoother that holds another matrix now, or did last time, takes all of it.
    Spread<Scalar> swept = source.matrix;
    if (!source.smootherHasMatrix) swept = {smoothed.checked(), source.matrix.halo};
    if (std::exchange(watches->hadOwnMatrix, !source.smootherHasMatrix)) swept.change = Change::All;
    if (before) copy.part(SmootherBefore).smoother({swept, *before});
    if (after && !source.smoothsTwice) copy.part(SmootherAfter).smoother({swept, *after});

    Description<Scalar>& coarse = copy.part(CoarseLevel);
    if (number + 1 < static_cast<int>(levels.size()))
      return describeLevel(foreign, number + 1, coarse);
    const auto solve = [this](View<const Scalar> b, View<Scalar> x, bool /*fromZero*/) {
      call<Scalar>(coarseSolve_, b, x);
    };
    coarse.foreign({solve, p.width, p.width});
  }

  static std::optional<SmootherSpec> specOf(const py::object& smoother) {
    if (smoother.is_none()) return std::nullopt;
    SmootherSpec spec;
    spec.method = static_cast<SmootherSpec::Method>(smoother.attr("method").cast<int>());
    spec.sweeps = smoother.attr("sweeps").cast<int>();
    spec.damping = smoother.attr("damping").cast<double>();
    spec.least = smoother.attr("least").cast<double>();
    spec.greatest = smoother.attr("greatest").cast<double>();
    spec.repeats = smoother.attr("repeats").cast<int>();
    spec.usesDiagonal = spec.method != SmootherSpec::Method::Chebyshev;
    return spec;
  }

  py::object state_;  ///< Of the original when it was copied.
  bool isNew_ = true;
  py::object product_;
  py::object coarseSolve_;
};

}  // namespace bgcrodr::detail
