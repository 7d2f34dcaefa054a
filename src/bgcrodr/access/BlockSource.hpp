#pragma once

#include <Teuchos_Describable.hpp>
#include <memory>
#include <optional>
#include <string>
#include <type_traits>
#include <typeinfo>

#include "bgcrodr/Config.hpp"
#include "bgcrodr/operators/BlockKernels.hpp"

class Epetra_Operator;  // NOLINT(readability-identifier-naming)

namespace bgcrodr::detail {

/// Finds the block kernels that an operator offers; null if it offers none.
template <class Scalar, class OP>
struct BlockSource {
  static const HasBlockKernels<Scalar>* of([[maybe_unused]] const OP& op) {
    if constexpr (std::is_polymorphic_v<OP>)
      return dynamic_cast<const HasBlockKernels<Scalar>*>(&op);
    return nullptr;
  }
};

/// Gives block kernels to the operators that one role, such as the matrix, sees in turn. It keeps
/// none of them alive.
template <class Scalar, class OP>
class Adopter {
 public:
  virtual ~Adopter() = default;

  /// The entries that the operator's own apply reads on this rank; nothing if that is unknown.
  virtual std::optional<double> entries(const OP& op) = 0;
  /// Those that a copy would hold; nothing if they are about as many.
  virtual std::optional<double> storedEntries(const OP& /*op*/) { return std::nullopt; }
  /// Whether a copy gives the operator's own result, to rounding.
  virtual bool isExact(const OP& /*op*/) { return true; }
  /// For the entries as they are now. With `mayRound` it may compute in float. Collective.
  virtual BlockKernels<Scalar> currentKernels(const OP& op, bool mayRound) = 0;
  /// See HasBlockKernels.
  virtual bool readRows(const OP& op, const RowReader<Scalar>& read) = 0;
  /// Adds what it knows of a preconditioner.
  virtual void addNotes(const OP& /*op*/, PreconditionerNotes<Scalar>& /*notes*/) {}
  /// For a wrapper of an operator that has block kernels of its own; else null.
  virtual const HasBlockKernels<Scalar>* sourceWithin(const OP& /*op*/) { return nullptr; }
};

/// For Tpetra's default types and for Thyra; and for Epetra.
std::unique_ptr<Adopter<double, Teuchos::Describable>> makeTrilinosAdopter();
std::unique_ptr<Adopter<double, Epetra_Operator>> makeEpetraAdopter();

/// What an adopter takes an operator for.
template <class OP>
using Adopted =
    std::conditional_t<std::is_base_of_v<Teuchos::Describable, OP>, Teuchos::Describable, OP>;

template <class OP>
struct AdopterFor {
  /// Null for a type that none knows.
  template <class Scalar>
  static std::unique_ptr<Adopter<Scalar, Adopted<OP>>> make() {
    if constexpr (std::is_same_v<Scalar, double> && std::is_base_of_v<Teuchos::Describable, OP>) {
      return makeTrilinosAdopter();
    } else if constexpr (BGCRODR_HAS_EPETRA && std::is_same_v<OP, Epetra_Operator>) {
      return makeEpetraAdopter();
    } else {
      return nullptr;
    }
  }
};

/// See HasBlockKernels.
template <class Scalar, class OP>
bool readRowsOf(const OP& op, const RowReader<Scalar>& read) {
  const auto adopter = AdopterFor<OP>::template make<Scalar>();
  const HasBlockKernels<Scalar>* source = BlockSource<Scalar, OP>::of(op);
  if (source == nullptr && adopter) source = adopter->sourceWithin(op);
  return source != nullptr ? source->readRows(read) : adopter && adopter->readRows(op, read);
}

/// Without template arguments.
std::string className(const std::type_info& type);
template <class T>
std::string classOf(const T& object) {
  return className(typeid(object));
}

/// Belos calls Apply, where the preconditioners of these packages have their work in ApplyInverse.
template <class OP>
std::string missingWrapper(const OP& preconditioner) {
  const std::string type = classOf(preconditioner);
  for (const char* package : {"Ifpack_", "ML_Epetra::", "MueLu::EpetraOperator"}) {
    if (type.rfind(package, 0) != 0) continue;
    return "Belos calls the Apply of the preconditioner, a " + type +
           ", and not its ApplyInverse: wrap it in Belos::EpetraPrecOp";
  }
  return {};
}

template <class OP>
std::string whyNoKernels(const OP& op) {
  return "it is a " + classOf(op) + ", for which there are none";
}

}  // namespace bgcrodr::detail
