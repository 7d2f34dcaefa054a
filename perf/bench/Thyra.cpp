// What the way through Stratimikos and Thyra costs.
#include "Runs.hpp"
#include "bgcrodr/Config.hpp"

#if BGCRODR_HAS_STRATIMIKOS
#include <Thyra_DefaultPreconditioner.hpp>
#include <Thyra_LinearOpWithSolveFactoryHelpers.hpp>
#include <Thyra_TpetraThyraWrappers.hpp>
#include <Tpetra_CrsMatrix.hpp>

#include "Timing.hpp"
#include "bgcrodr/Stratimikos.hpp"
#include "bgcrodr/adapters/TpetraIlu.hpp"
#include "driver/TpetraMatrices.hpp"

namespace bgcrodr::perf {
namespace {

using Teuchos::RCP;
using Vectors = Tpetra::MultiVector<double>;
using Operator = RCP<const Tpetra::Operator<double>>;

RCP<Vectors> localRows(const io::DenseMatrix& whole, const RCP<const Tpetra::Map<>>& map) {
  const auto vectors = Teuchos::rcp(new Vectors(map, whole.cols));
  for (int j = 0; j < whole.cols; ++j) {
    int row = static_cast<int>(map->getMinGlobalIndex());
    for (double& value : vectors->getDataNonConst(j)) value = whole(row++, j).real();
  }
  return vectors;
}

// Overwrites b.
double worstResidual(const Operator& a, const Vectors& x, Vectors& b) {
  std::vector<double> sizes(b.getNumVectors());
  b.norm2(Teuchos::ArrayView<double>(sizes));
  a->apply(x, b, Teuchos::NO_TRANS, -1, 1);
  double worst = 0;
  for (std::size_t j = 0; j < sizes.size(); ++j)
    worst = std::max(worst, b.getVector(j)->norm2() / sizes[j]);
  return worst;
}

// As in a direct run, the seconds leave out the factorization.
Json throughThyra(const Problem& problem, bool isIfpack2, const Comm& comm) {
  Stratimikos::DefaultLinearSolverBuilder builder;
  addToStratimikos(builder);
  const auto list = Teuchos::parameterList();
  list->set("Linear Solver Type", "Block GCRODR").set("Preconditioner Type", "None");
  builder.setParameterList(list);
  const auto factory = builder.createLinearSolveStrategy("");
  factory->setVerbLevel(Teuchos::VERB_NONE);
  const auto solver = factory->createOp();
  const gallery::Source next = problem.start();
  double seconds = 0;
  double residual = 0;
  int iterations = 0;
  for (int i = 0; i < problem.systems; ++i) {
    const io::System system = next();
    const auto a = driver::tpetraMatrix(system.matrix, comm);
    const Operator ilu = isIfpack2 ? driver::ifpack2Preconditioner(a, "RILUK", {})
                                   : Operator(new TpetraIlu<double>(*a));
    const RCP<Vectors> b = localRows(system.rhs, a->getRowMap());
    const auto x = Teuchos::rcp(new Vectors(a->getRowMap(), system.rhs.cols));
    seconds += comm.max(secondsOf([&] {
      Thyra::initializePreconditionedOp<double>(*factory, Thyra::createConstLinearOp(Operator(a)),
                                                Thyra::rightPrec(Thyra::createConstLinearOp(ilu)),
                                                solver.ptr());
      iterations += solver
                        ->solve(Thyra::NOTRANS, *Thyra::createMultiVector(b),
                                Thyra::createMultiVector(x).ptr())
                        .extraParameters->get<int>("Iteration Count");
    }));
    residual = std::max(residual, worstResidual(a, *x, *b));
  }
  return {{"iterations", iterations},
          {"seconds", seconds},
          {"residual", residual},
          {"converged", residual <= 1.001e-8}};
}

}  // namespace

// The three take turns, and the fastest run of each counts.
int benchThyra(const Arguments& arguments, const Comm& comm) {
  const Problem problem = namedProblem("g8", arguments, comm);
  const std::vector<std::string> labels = {"direct", "Thyra, TpetraIlu", "Thyra, Ifpack2 RILUK"};
  std::vector<Json> best(labels.size());
  for (int round = 0; round < arguments.repetitions.value_or(arguments.quick ? 1 : 3); ++round) {
    for (std::size_t i = 0; i < labels.size(); ++i) {
      const Json row = i == 0 ? Run(problem, problem.request, comm).totals()
                              : throughThyra(problem, i == 2, comm);
      if (round == 0 || comm.all(row.at("seconds") < best[i].at("seconds"))) best[i] = row;
    }
  }
  Results results = benchmarkTable(arguments, comm);
  for (std::size_t i = 0; i < labels.size(); ++i) {
    const double seconds = best[i].at("seconds");
    results.add({with(best[i],
                      {{"benchmark", "thyra"}, {"problem", problem.name}, {"solver", labels[i]}})});
    results.say(labels[i] + ": " + brief(seconds) + " s, " + best[i].at("iterations").dump() +
                " steps, " + brief(seconds / best[0].at("seconds").get<double>()) +
                " of the direct time");
  }
  results.save();
  return results.find({{"converged", false}}) == nullptr ? 0 : 1;
}

}  // namespace bgcrodr::perf
#else
int bgcrodr::perf::benchThyra(const Arguments& /*arguments*/, const Comm& /*comm*/) {
  throw std::invalid_argument("this build has no Stratimikos");
}
#endif
