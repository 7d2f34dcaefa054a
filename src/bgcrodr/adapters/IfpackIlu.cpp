#include "bgcrodr/adapters/IfpackIlu.hpp"

#if __has_include(<Ifpack_ILU.h>)
#include <Ifpack_AdditiveSchwarz.h>
#include <Ifpack_ILU.h>

#include <BelosEpetraAdapter.hpp>
#include <typeinfo>

namespace bgcrodr::detail {

// The wrapper has no getter. An explicit instantiation may name a private member.
Teuchos::RCP<Epetra_Operator> Belos::EpetraPrecOp::*wrappedPreconditioner();
template <Teuchos::RCP<Epetra_Operator> Belos::EpetraPrecOp::*Member>
struct WrappedPreconditioner {
  friend Teuchos::RCP<Epetra_Operator> Belos::EpetraPrecOp::*wrappedPreconditioner() {
    return Member;
  }
};
template struct WrappedPreconditioner<&Belos::EpetraPrecOp::Epetra_Op>;

// The types are told by their names, since their type_info lies in Ifpack's library.
std::optional<IfpackFactors> ifpackFactorsIn(const Epetra_Operator& op) {
  if (typeid(op) != typeid(Belos::EpetraPrecOp)) return std::nullopt;
  const Epetra_Operator* inner =
      (dynamic_cast<const Belos::EpetraPrecOp&>(op).*wrappedPreconditioner()).get();
  if (inner == nullptr) return std::nullopt;
  const std::string type = typeid(*inner).name();
  const void* whole = dynamic_cast<const void*>(inner);
  const Ifpack_ILU* ilu = nullptr;
  if (type == "10Ifpack_ILU") ilu = static_cast<const Ifpack_ILU*>(whole);
  if (type == "22Ifpack_AdditiveSchwarzI10Ifpack_ILUE")
    ilu = static_cast<const Ifpack_AdditiveSchwarz<Ifpack_ILU>*>(whole)->Inverse();
  if (ilu == nullptr || !ilu->IsComputed()) return std::nullopt;
  return IfpackFactors{ilu->L(), ilu->D(), ilu->U()};
}

}  // namespace bgcrodr::detail
#else
std::optional<bgcrodr::detail::IfpackFactors> bgcrodr::detail::ifpackFactorsIn(
    const Epetra_Operator& /*op*/) {
  return std::nullopt;
}
#endif
