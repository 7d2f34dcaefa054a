#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>
#include <Ifpack.h>

#include "bgcrodr/Epetra.hpp"
#include "bgcrodr/adapters/EpetraWrapper.hpp"
#include "driver/BelosBackend.hpp"
#include "driver/EpetraMatrices.hpp"

namespace bgcrodr::driver {
namespace {

// Ifpack's own name for a preconditioner that may be given by Ifpack2's.
std::string ifpackName(const std::string& name) {
  const std::string found =
      findName("preconditioner", name,
               {"RILUK", "ILU", "ILUT", "IC", "ICT", "RELAXATION", "DIAGONAL", "point relaxation",
                "block relaxation", "Chebyshev", "Amesos"});
  if (found == "RELAXATION" || found == "DIAGONAL") return "point relaxation";
  return found == "RILUK" ? "ILU" : found;
}

class EpetraAlgebra {
 public:
  using Scalar = double;
  using MV = Epetra_MultiVector;
  using OP = Epetra_Operator;

  explicit EpetraAlgebra(const detail::Communicator& comm) : comm_(comm) {}

  Teuchos::RCP<Epetra_CrsMatrix> matrix(const io::SparseMatrix& whole) {
    Teuchos::RCP<Epetra_CrsMatrix> result = epetraMatrix(whole, comm_);
    map_ = Teuchos::rcp(new Epetra_Map(result->RowMap()));
    return result;
  }
  Teuchos::RCP<MV> vectors(int count) const { return Teuchos::rcp(new MV(*map_, count)); }

  static Teuchos::RCP<const OP> preconditioner(const Teuchos::RCP<Epetra_CrsMatrix>& matrix,
                                               const io::SparseMatrix& /*whole*/,
                                               const std::string& name,
                                               Teuchos::ParameterList parameters) {
    const auto m = Teuchos::rcp(Ifpack().Create(ifpackName(name), matrix.get()));
    if (m.is_null() || m->SetParameters(parameters) != 0 || m->Initialize() != 0 ||
        m->Compute() != 0) {
      throw std::runtime_error("Ifpack could not compute the preconditioner " + io::excerpt(name));
    }
    return Teuchos::rcpWithEmbeddedObj(new Belos::EpetraPrecOp(m), matrix);
  }
  static Teuchos::RCP<const OP> accelerated(const Teuchos::RCP<const OP>& op) {
    return accelerate(op);
  }
  static Teuchos::RCP<const OP> counted(const Teuchos::RCP<const OP>& op, std::int64_t& count) {
    return Teuchos::rcp(new Counted(op, count));
  }
  static constexpr auto solver = createSolver<Scalar, MV, OP>;

 private:
  class Counted final : public detail::EpetraWrapper {
   public:
    Counted(const Teuchos::RCP<const OP>& op, std::int64_t& count)
        : EpetraWrapper(op), count_(count) {}
    int Apply(const MV& x, MV& y) const override {
      count_ += x.NumVectors();
      return EpetraWrapper::Apply(x, y);
    }

   private:
    std::int64_t& count_;
  };

  detail::Communicator comm_;
  Teuchos::RCP<const Epetra_Map> map_;
};

}  // namespace

Teuchos::RCP<Epetra_CrsMatrix> epetraMatrix(const io::SparseMatrix& matrix,
                                            const detail::Communicator& comm) {
  const Slice slice(matrix.rows, comm);
  const Epetra_Map map(matrix.rows, slice.count, 0, Epetra_MpiComm(comm.raw()));
  const std::int64_t* starts = &matrix.starts[slice.first];
  std::vector<int> lengths(slice.count + 1);
  for (int i = 0; i < slice.count; ++i) lengths[i] = static_cast<int>(starts[i + 1] - starts[i]);
  auto result = Teuchos::rcp(new Epetra_CrsMatrix(Copy, map, lengths.data(), true));
  for (int i = 0; i < slice.count; ++i) {
    result->InsertGlobalValues(slice.first + i, lengths[i], matrix.values.real.data() + starts[i],
                               matrix.indices.data() + starts[i]);
  }
  result->FillComplete();
  return result;
}

std::unique_ptr<Backend> makeEpetraBackend(const Request& request,
                                           const detail::Communicator& comm) {
  return std::make_unique<BelosBackend<EpetraAlgebra>>(request, comm);
}

}  // namespace bgcrodr::driver
