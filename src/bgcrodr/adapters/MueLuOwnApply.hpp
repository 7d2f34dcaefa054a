// The parts of a hierarchy that stay MueLu's, as leaves of our cycle. They look up MueLu's objects
// at each apply, so they hold none of them.
#pragma once

#include <BelosTpetraAdapter.hpp>
#include <Xpetra_TpetraMultiVector.hpp>

#include "bgcrodr/adapters/MueLuLevels.hpp"
#include "bgcrodr/adapters/TpetraColumns.hpp"
#include "bgcrodr/basis/OneWidth.hpp"
#include "bgcrodr/belos/BelosVectors.hpp"

namespace bgcrodr::detail::muelu {

inline Types::Of<Xpetra::TpetraMultiVector> asXpetra(const Types::MV& vectors) {
  return {Teuchos::rcpFromRef(const_cast<Types::MV&>(vectors))};
}

/// A smoother of a level. It gets one column at a time, since some take no other width than their
/// first.
class OwnSmoother {
 public:
  void describe(MueLu::Level& level, const char* name, double entries, Description<double>& copy) {
    const auto apply = [this, &level, name](View<const double> b, View<double> x, bool fromZero) {
      const RCP<const Types::Map> rows = crsMatrix(level, "A")->getRowMap();
      for (int j = 0; j < b.cols; ++j) {
        columns_(rows, b.columnRange(j, 1), rows, x.columnRange(j, 1),
                 [&](const Types::MV& in, Types::MV& out) {
                   auto guess = asXpetra(out);
                   get<SmootherBase>(level, name)->Apply(guess, asXpetra(in), fromZero);
                 });
      }
    };
    const int rows = localSize(*crsMatrix(level, "A")->getRowMap());
    copy.foreign({apply, rows, rows, entries});
  }

 private:
  TpetraColumns columns_;
};

/// So many cycles over the levels from one on.
class LowerLevels {
  using MV = Types::MV;
  using Lent = BelosVectors<double, MV>;

 public:
  void describe(Hierarchy& hierarchy, int first, int cycles, double entries,
                Description<double>& copy) {
    hierarchy_ = &hierarchy;
    first_ = first;
    cycles_ = cycles;
    widths_.reset({1});
    const int rows = localSize(*rowMap());
    copy.foreign({[this](View<const double> b, View<double> x, bool /*fromZero*/) { solve(b, x); },
                  rows, rows, cycles * entries});
  }

 private:
  RCP<const Types::Map> rowMap() const {
    return Xpetra::toTpetra(get<Operator>(*hierarchy_->GetLevel(first_), "A")->getRangeMap());
  }

  void solve(View<const double> b, View<double> x) {
    const RCP<const Types::Map> rows = rowMap();
    columns_(rows, b, rows, x, [&](const MV& rhs, MV& result) {
      Lent corrections(result);
      widths_([&](const Vectors<double>& in, Vectors<double>& out,
                  int /*count*/) { iterate(Lent::of(in), Lent::of(out)); },
              Lent(rhs), corrections, corrections.count());
    });
  }

  // Iterate allocates vectors for all levels whenever the width changes, so the last level's solver
  // is called without it.
  void iterate(const MV& in, MV& out) const {
    const auto b = asXpetra(in);
    auto x = asXpetra(out);
    MueLu::Level& level = *hierarchy_->GetLevel(first_);
    const RCP<SmootherBase> solver = get<SmootherBase>(level, "PreSmoother");
    const bool isSolverAlone = first_ + 1 == hierarchy_->GetNumLevels() && !solver.is_null() &&
                               !level.IsAvailable("PostSmoother");
    for (int done = 0; done < cycles_; ++done) {
      isSolverAlone ? solver->Apply(x, b, done == 0)
                    : void(hierarchy_->Iterate(b, x, 1, done == 0, first_));
    }
  }

  Hierarchy* hierarchy_ = nullptr;
  int first_ = 0;
  int cycles_ = 1;
  TpetraColumns columns_;
  OneWidth<double> widths_;
};

}  // namespace bgcrodr::detail::muelu
