#include "bgcrodr/Host.hpp"
#include "driver/BelosBackend.hpp"
#include "driver/ComplexOperators.hpp"

namespace bgcrodr::driver {
namespace {

class ComplexAlgebra {
 public:
  using Scalar = std::complex<double>;
  using MV = HostMultiVector<Scalar>;
  using OP = ComplexOperator;

  explicit ComplexAlgebra(const detail::Communicator& comm) : comm_(comm) {}

  Teuchos::RCP<const OP> matrix(const io::SparseMatrix& whole) {
    rows_ = whole.rows;
    return Teuchos::rcp(new OP(complexMatrix(whole, comm_)));
  }
  Teuchos::RCP<MV> vectors(int count) const {
    const Slice slice(rows_, comm_);
    RowLayout layout(comm_.raw());
    layout.append(slice.first, slice.count);
    return Teuchos::rcp(new MV(layout, count));
  }

  Teuchos::RCP<const OP> preconditioner(const Teuchos::RCP<const OP>& /*matrix*/,
                                        const io::SparseMatrix& whole, const std::string& name,
                                        const Teuchos::ParameterList& parameters) const {
    const std::string found =
        findName("preconditioner for complex systems", name, {"RILUK", "RELAXATION", "DIAGONAL"});
    if (parameters.numParams() > 0) {
      throw std::invalid_argument("the preconditioners for complex systems take no parameters");
    }
    return Teuchos::rcp(new OP(complexIlu(whole, comm_, found != "RILUK")));
  }
  static Teuchos::RCP<const OP> accelerated(const Teuchos::RCP<const OP>& op) { return op; }
  // Only stock solvers need counting, and there are none.
  static Teuchos::RCP<const OP> counted(const Teuchos::RCP<const OP>& op, std::int64_t& /*count*/) {
    return op;
  }
  static Teuchos::RCP<Belos::SolverManager<Scalar, MV, OP>> solver(
      const std::string& name, const Teuchos::RCP<Teuchos::ParameterList>& list) {
    findName("solver for complex systems", name, {kSolverName});
    return Teuchos::rcp(new BlockGCRODRSolMgr<Scalar, MV, OP>(Teuchos::null, list));
  }

 private:
  detail::Communicator comm_;
  int rows_ = 0;
};

}  // namespace

std::unique_ptr<Backend> makeComplexBackend(const Request& request,
                                            const detail::Communicator& comm) {
  return std::make_unique<BelosBackend<ComplexAlgebra>>(request, comm);
}

}  // namespace bgcrodr::driver
