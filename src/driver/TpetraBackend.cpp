#include <Ifpack2_Details_Factory.hpp>
#include <Ifpack2_Parameters.hpp>
#include <Teuchos_DefaultMpiComm.hpp>
#include <Tpetra_CrsMatrix.hpp>

#include "bgcrodr/Tpetra.hpp"
#include "driver/BelosBackend.hpp"
#include "driver/Multigrid.hpp"
#include "driver/TpetraMatrices.hpp"

namespace bgcrodr::driver {
namespace {

using Map = Tpetra::Map<>;
using Matrix = Tpetra::CrsMatrix<double>;

// Calls set(global row, count, values, global columns) for each row.
template <class Set>
void forEachRow(const io::SparseMatrix& slice, const Map& map, Set set) {
  std::vector<Map::global_ordinal_type> columns;
  for (int i = 0; i < slice.rows; ++i) {
    columns.assign(slice.indices.begin() + slice.starts[i],
                   slice.indices.begin() + slice.starts[i + 1]);
    set(map.getGlobalElement(i), static_cast<int>(columns.size()),
        slice.values.real.data() + slice.starts[i], columns.data());
  }
}

// Initialized, but not computed.
auto makeIfpack2(const Teuchos::RCP<const Matrix>& matrix, const std::string& name,
                 const Teuchos::ParameterList& parameters) {
  // These take a distributed matrix. The factorizations among them keep to the rank's own block.
  const std::vector<std::string> parallel = {"RILUK",    "ILUT",    "RELAXATION",      "CHEBYSHEV",
                                             "DIAGONAL", "SCHWARZ", "BLOCK RELAXATION"};
  std::vector<std::string> known = parallel;
  known.insert(known.end(), {"AMESOS2", "DENSE", "MueLu"});
  std::string type = findName("preconditioner", name, known);
  Teuchos::ParameterList list;
  const bool isWrapped =
      matrix->getComm()->getSize() > 1 && std::count(parallel.begin(), parallel.end(), type) == 0;
  Teuchos::ParameterList& own = isWrapped ? list.sublist("inner preconditioner parameters") : list;
  own.setParameters(parameters);
  if (type == "AMESOS2") own.sublist("Amesos2");  // It must be there, even if empty.
  if (isWrapped) list.set("inner preconditioner name", std::exchange(type, "SCHWARZ"));
  auto result = Ifpack2::Details::Factory<double, Map::local_ordinal_type, Map::global_ordinal_type,
                                          Map::node_type>()
                    .create(type, matrix);
  result->setParameters(list);
  result->initialize();
  return result;
}

class TpetraAlgebra {
 public:
  using Scalar = double;
  using MV = Tpetra::MultiVector<double>;
  using OP = Tpetra::Operator<double>;
  using Matrix = driver::Matrix;
  using Ilu = TpetraIlu<double>;

  static Teuchos::RCP<Matrix> build(const io::SparseMatrix& slice,
                                    const detail::Communicator& comm) {
    const auto map = Teuchos::rcp(
        new Map(slice.cols, slice.rows, 0, Teuchos::rcp(new Teuchos::MpiComm<int>(comm.raw()))));
    std::vector<std::size_t> lengths(slice.rows);
    for (int i = 0; i < slice.rows; ++i) lengths[i] = slice.starts[i + 1] - slice.starts[i];
    auto matrix = Teuchos::rcp(new Matrix(map, Teuchos::ArrayView<const std::size_t>(lengths)));
    forEachRow(slice, *map, [&](auto... row) { matrix->insertGlobalValues(row...); });
    matrix->fillComplete();
    return matrix;
  }
  static void refill(const io::SparseMatrix& slice, Matrix& matrix) {
    matrix.resumeFill();
    forEachRow(slice, *matrix.getRowMap(),
               [&](auto... row) { matrix.replaceGlobalValues(row...); });
    matrix.fillComplete();
  }
  static Teuchos::RCP<MV> vectors(const Matrix& matrix, int count) {
    return Teuchos::rcp(new MV(matrix.getRowMap(), count));
  }

  static Preconditioner<OP> preconditioner(const Teuchos::RCP<Matrix>& matrix,
                                           const Request& request) {
    Teuchos::ParameterList parameters = preconditionerParameters(request.preconditionerParameters);
    if (detail::lowerCase(request.preconditioner) == "muelu") {
      if (request.nullSpace)
        parameters.sublist("user data")
            .set("Nullspace", tpetraVectors(*matrix, *request.nullSpace));
      return multigrid(matrix, parameters);
    }
    Teuchos::ParameterList valid;
    Ifpack2::getValidParameters(valid);
    valid.set("inner preconditioner name", "").set("schwarz: overlap level", 0);
    for (const std::string& warning : unknownParameters(parameters, valid)) request.warn(warning);
    const auto m = makeIfpack2(matrix, request.preconditioner, parameters);
    // Additive Schwarz copies the matrix's values when it is initialized.
    const bool isSchwarz = m->description().find("AdditiveSchwarz") != std::string::npos;
    return {m, [m, isSchwarz] {
              if (isSchwarz && m->isComputed()) m->initialize();
              m->compute();
            }};
  }
  static Teuchos::RCP<const OP> accelerated(const Teuchos::RCP<const OP>& op) {
    return accelerate(op);
  }
  static Teuchos::RCP<const OP> counted(const Teuchos::RCP<const OP>& op,
                                        const std::function<void(int)>& count) {
    return Teuchos::rcp(new Wrapper(op, [op, count](const MV& x, MV& y) {
      count(static_cast<int>(x.getNumVectors()));
      op->apply(x, y);
    }));
  }
  /// (A (u + step v) - A u) / step for a u of ones, as in a Jacobian-free Newton method.
  static Teuchos::RCP<const OP> differenced(const Teuchos::RCP<const OP>& op, double step) {
    return Teuchos::rcp(new Wrapper(op, [op, step](const MV& x, MV& y) {
      MV u(x.getMap(), x.getNumVectors());
      MV image(y.getMap(), y.getNumVectors());
      u.putScalar(1);
      op->apply(u, image);
      u.update(step, x, 1);
      op->apply(u, y);
      y.update(-1, image, 1);
      y.scale(1 / step);
    }));
  }
  static constexpr auto solver = createSolver<Scalar, MV, OP>;

 private:
  class Wrapper final : public OP {
   public:
    Wrapper(const Teuchos::RCP<const OP>& op, std::function<void(const MV&, MV&)> apply)
        : op_(op), apply_(std::move(apply)) {}
    Teuchos::RCP<const Map> getDomainMap() const override { return op_->getDomainMap(); }
    Teuchos::RCP<const Map> getRangeMap() const override { return op_->getRangeMap(); }
    void apply(const MV& x, MV& y, Teuchos::ETransp mode, double alpha,
               double beta) const override {
      const bool isPlain = mode == Teuchos::NO_TRANS && alpha == 1 && beta == 0;
      isPlain ? apply_(x, y) : op_->apply(x, y, mode, alpha, beta);
    }

   private:
    Teuchos::RCP<const OP> op_;
    std::function<void(const MV&, MV&)> apply_;
  };
};

}  // namespace

Teuchos::RCP<const Matrix> tpetraMatrix(const io::SparseMatrix& matrix,
                                        const detail::Communicator& comm) {
  return TpetraAlgebra::build(scatterRows(matrix, comm), comm);
}

Teuchos::RCP<Tpetra::MultiVector<double>> tpetraVectors(const Matrix& matrix,
                                                        const io::DenseMatrix& entries) {
  auto result = TpetraAlgebra::vectors(matrix, entries.cols);
  HostAccess<double, TpetraAlgebra::MV>::write(*result, [&](View<double> to) {
    for (int j = 0; j < entries.cols; ++j)
      std::copy_n(entries.values.real.data() + entries.at(0, j), entries.rows, to.column(j));
  });
  return result;
}

Teuchos::RCP<const Tpetra::Operator<double>> ifpack2Preconditioner(
    const Teuchos::RCP<const Matrix>& matrix, const std::string& name,
    const Teuchos::ParameterList& parameters) {
  const auto result = makeIfpack2(matrix, name, parameters);
  result->compute();
  return result;
}

std::unique_ptr<Backend> makeTpetraBackend(const Request& request,
                                           const detail::Communicator& comm) {
  return std::make_unique<BelosBackend<TpetraAlgebra>>(request, comm);
}

}  // namespace bgcrodr::driver
