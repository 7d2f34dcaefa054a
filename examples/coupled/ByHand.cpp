// The solver cannot see into a preconditioner of the program's own. So the program wraps its parts
// in `bgcrodr::accelerate`, and they run on block kernels whoever applies them.
#include <BelosSolverFactory_Tpetra.hpp>
#include <Ifpack2_Chebyshev.hpp>
#include <MueLu_CreateTpetraPreconditioner.hpp>
#include <Teuchos_Time.hpp>
#include <bgcrodr/Tpetra.hpp>

#include "Coupled.hpp"
#include "Flow.hpp"

namespace coupled {
namespace {

// The inverse of [F G; 0 S]. On each rank, the velocities come before the pressures.
class BlockTriangle final : public Operator {
 public:
  BlockTriangle(const Flow& flow, const RCP<const Map>& all) : flow_(flow), all_(all) {}

  void setUp(const RCP<Operator>& f, const RCP<Matrix>& g, const RCP<const Matrix>& s, bool wraps) {
    const auto wrapped = [&](const RCP<const Operator>& part) {
      return wraps ? bgcrodr::accelerate(part) : part;
    };
    Teuchos::ParameterList settings;
    settings.set("verbosity", "none").set("number of equations", 3);
    inverseF_ = wrapped(MueLu::CreateTpetraPreconditioner(f, settings));
    const auto polynomial = rcp(new Ifpack2::Chebyshev<Tpetra::RowMatrix<double>>(s));
    polynomial->setParameters(Teuchos::ParameterList()
                                  .set("chebyshev: degree", 3)
                                  .set("chebyshev: min diagonal value", 0.0));
    polynomial->initialize();
    polynomial->compute();
    inverseS_ = wrapped(polynomial);
    g_ = wrapped(g);
  }

  RCP<const Map> getDomainMap() const override { return all_; }
  RCP<const Map> getRangeMap() const override { return all_; }

  void apply(const Vectors& x, Vectors& y, Teuchos::ETransp /*mode*/, double alpha,
             double beta) const override {
    Vectors r(x, Teuchos::Copy);
    Vectors z(all_, x.getNumVectors());
    Vectors ru(r, flow_.u.map, 0);
    Vectors zu(z, flow_.u.map, 0);
    Vectors zp(z, flow_.p.map, flow_.u.localSize());
    inverseS_->apply(Vectors(r, flow_.p.map, flow_.u.localSize()), zp);
    g_->apply(zp, ru, Teuchos::NO_TRANS, -1, 1);
    inverseF_->apply(ru, zu);
    y.update(alpha, z, beta);
  }

 private:
  const Flow& flow_;
  RCP<const Map> all_;
  RCP<const Operator> inverseF_;
  RCP<const Operator> inverseS_;
  RCP<const Operator> g_;
};

Field bothFields(const Flow& flow) {
  Teuchos::Array<Map::global_ordinal_type> rows;
  for (const Field& field : {flow.u, flow.p}) {
    for (int i = 0; i < field.localSize(); ++i)
      rows.push_back(field.first + field.map->getGlobalElement(i));
  }
  return {rcp(new Map(flow.u.size() + flow.p.size(), rows, 0, flow.u.map->getComm())), 0};
}

}  // namespace

Run flowByHand(const std::string& solverName, const List& parameters, bool wraps, int cells,
               int systems) {
  bgcrodr::registerSolver<double, Vectors, Operator>();
  const auto solver =
      Belos::SolverFactory<double, Vectors, Operator>().create(solverName, parameters);
  const Flow flow(cells);
  const Field all = bothFields(flow);
  const auto m = rcp(new BlockTriangle(flow, all.map));
  Run run;
  for (int i = 0; i < systems; ++i) {
    const bgcrodr::io::System system = flow.next();
    const RCP<Matrix> a = blockOf(system.matrix, all, all);
    const RCP<Matrix> f = blockOf(system.matrix, flow.u, flow.u);
    const RCP<Matrix> g = blockOf(system.matrix, flow.u, flow.p);
    const RCP<Matrix> s = blockOf(*system.preconditioning, flow.p, flow.p);
    const RCP<Vectors> b = blockOf(system.rhs, all);
    const auto x = rcp(new Vectors(all.map, 1));

    const double start = Teuchos::Time::wallTime();
    m->setUp(f, g, s, wraps);
    const double ready = Teuchos::Time::wallTime();
    const auto problem = rcp(new Belos::LinearProblem<double, Vectors, Operator>(a, x, b));
    problem->setRightPrec(m);
    problem->setProblem();
    solver->setProblem(problem);
    solver->solve();
    run.solveSeconds += Teuchos::Time::wallTime() - ready;
    run.seconds += Teuchos::Time::wallTime() - start;
    run.steps += solver->getNumIters();

    const double size = b->getVector(0)->norm2();
    a->apply(*x, *b, Teuchos::NO_TRANS, -1, 1);
    const double residual = b->getVector(0)->norm2() / size;
    if (!(residual <= run.residual)) run.residual = residual;
  }
  return run;
}

}  // namespace coupled
