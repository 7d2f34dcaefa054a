#include <Ifpack2_Details_Factory.hpp>
#include <Teuchos_DefaultMpiComm.hpp>
#include <Tpetra_CrsMatrix.hpp>

#include "bgcrodr/Tpetra.hpp"
#include "driver/BelosBackend.hpp"
#include "driver/TpetraMatrices.hpp"

namespace bgcrodr::driver {
namespace {

using Map = Tpetra::Map<>;
using Matrix = Tpetra::CrsMatrix<double>;

class TpetraAlgebra {
 public:
  using Scalar = double;
  using MV = Tpetra::MultiVector<double>;
  using OP = Tpetra::Operator<double>;

  explicit TpetraAlgebra(const detail::Communicator& comm) : comm_(comm) {}

  Teuchos::RCP<const Matrix> matrix(const io::SparseMatrix& whole) {
    Teuchos::RCP<const Matrix> result = tpetraMatrix(whole, comm_);
    map_ = result->getRowMap();
    return result;
  }
  Teuchos::RCP<MV> vectors(int count) const { return Teuchos::rcp(new MV(map_, count)); }

  static Teuchos::RCP<const OP> preconditioner(const Teuchos::RCP<const Matrix>& matrix,
                                               const io::SparseMatrix& /*whole*/,
                                               const std::string& name,
                                               const Teuchos::ParameterList& parameters) {
    return ifpack2Preconditioner(matrix, name, parameters);
  }
  static Teuchos::RCP<const OP> accelerated(const Teuchos::RCP<const OP>& op) {
    return accelerate(op);
  }
  static Teuchos::RCP<const OP> counted(const Teuchos::RCP<const OP>& op, std::int64_t& count) {
    return Teuchos::rcp(new Counted(op, count));
  }
  static constexpr auto solver = createSolver<Scalar, MV, OP>;

 private:
  class Counted final : public OP {
   public:
    Counted(const Teuchos::RCP<const OP>& op, std::int64_t& count) : op_(op), count_(count) {}
    Teuchos::RCP<const Map> getDomainMap() const override { return op_->getDomainMap(); }
    Teuchos::RCP<const Map> getRangeMap() const override { return op_->getRangeMap(); }
    void apply(const MV& x, MV& y, Teuchos::ETransp mode, double alpha,
               double beta) const override {
      count_ += static_cast<std::int64_t>(x.getNumVectors());
      op_->apply(x, y, mode, alpha, beta);
    }

   private:
    Teuchos::RCP<const OP> op_;
    std::int64_t& count_;
  };

  detail::Communicator comm_;
  Teuchos::RCP<const Map> map_;
};

}  // namespace

Teuchos::RCP<const Matrix> tpetraMatrix(const io::SparseMatrix& matrix,
                                        const detail::Communicator& comm) {
  const Slice slice(matrix.rows, comm);
  const auto ranks = Teuchos::rcp(new Teuchos::MpiComm<int>(comm.raw()));
  const auto map = Teuchos::rcp(new Map(matrix.rows, slice.count, 0, ranks));
  const std::int64_t* starts = &matrix.starts[slice.first];
  std::vector<std::size_t> lengths(slice.count);
  for (int i = 0; i < slice.count; ++i) lengths[i] = starts[i + 1] - starts[i];
  const auto result = Teuchos::rcp(new Matrix(map, Teuchos::ArrayView<const std::size_t>(lengths)));
  std::vector<Map::global_ordinal_type> columns;
  for (int i = 0; i < slice.count; ++i) {
    columns.assign(matrix.indices.begin() + starts[i], matrix.indices.begin() + starts[i + 1]);
    result->insertGlobalValues(slice.first + i, static_cast<int>(columns.size()),
                               matrix.values.real.data() + starts[i], columns.data());
  }
  result->fillComplete();
  return result;
}

Teuchos::RCP<const Tpetra::Operator<double>> ifpack2Preconditioner(
    const Teuchos::RCP<const Matrix>& matrix, const std::string& name,
    const Teuchos::ParameterList& parameters) {
  // These take a distributed matrix. The factorizations among them keep to the rank's own block.
  const std::vector<std::string> parallel = {"RILUK",    "ILUT",    "RELAXATION",      "CHEBYSHEV",
                                             "DIAGONAL", "SCHWARZ", "BLOCK RELAXATION"};
  std::vector<std::string> known = parallel;
  known.insert(known.end(), {"AMESOS2", "DENSE"});
  std::string type = findName("preconditioner", name, known);
  Teuchos::ParameterList list = parameters;
  if (type == "AMESOS2") list.sublist("Amesos2");  // It must be there, even if empty.
  if (matrix->getComm()->getSize() > 1 && std::count(parallel.begin(), parallel.end(), type) == 0) {
    list = Teuchos::ParameterList()
               .set("inner preconditioner name", std::exchange(type, "SCHWARZ"))
               .set("inner preconditioner parameters", list);
  }
  const auto result = Ifpack2::Details::Factory<double, Map::local_ordinal_type,
                                                Map::global_ordinal_type, Map::node_type>()
                          .create(type, matrix);
  result->setParameters(list);
  result->initialize();
  result->compute();
  return result;
}

std::unique_ptr<Backend> makeTpetraBackend(const Request& request,
                                           const detail::Communicator& comm) {
  return std::make_unique<BelosBackend<TpetraAlgebra>>(request, comm);
}

}  // namespace bgcrodr::driver
