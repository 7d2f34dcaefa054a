#include "bgcrodr/adapters/IfpackIlu.hpp"

#if __has_include(<Ifpack_ILU.h>)
#include <Ifpack_AdditiveSchwarz.h>
#include <Ifpack_ILU.h>

#include <BelosEpetraAdapter.hpp>
#include <typeinfo>

#include "bgcrodr/access/PrivateMember.hpp"

namespace bgcrodr::detail {
namespace {

BGCRODR_PRIVATE_MEMBER(wrappedIn, Belos::EpetraPrecOp, Teuchos::RCP<Epetra_Operator>, Epetra_Op);

}  // namespace

// The types are told by their names, since their type_info lies in Ifpack's library.
std::optional<IfpackFactors> ifpackFactorsIn(const Epetra_Operator& op) {
  if (typeid(op) != typeid(Belos::EpetraPrecOp)) return std::nullopt;
  const auto* wrapped = wrappedIn(dynamic_cast<const Belos::EpetraPrecOp&>(op));
  if (wrapped == nullptr || wrapped->is_null()) return std::nullopt;
  const Epetra_Operator* inner = wrapped->get();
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
