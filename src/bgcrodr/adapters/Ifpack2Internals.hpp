// All that we know of Ifpack2 beyond its getters: protected and private members, and the text of
// description(). Where a version of Trilinos has changed them, the operator runs its own apply.
#pragma once

#include <Tpetra_CrsMatrix.hpp>  // Ifpack2 13.2 needs Tpetra first.

#include <Ifpack2_RILUK.hpp>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "bgcrodr/access/BlockSource.hpp"
#include "bgcrodr/access/TpetraRows.hpp"
#include "bgcrodr/operators/Description.hpp"

namespace bgcrodr::detail {

/// The matrix and the factors of a RILUK; null where it has none. Its getters throw then, and are
/// not linked for scalars that Trilinos lacks.
template <class Riluk>
class RilukMembers : Riluk {
 public:
  struct Held {
    const typename Riluk::row_matrix_type* matrix = nullptr;
    const typename Riluk::crs_matrix_type* lower = nullptr;
    const typename Riluk::vec_type* inverses = nullptr;
    const typename Riluk::crs_matrix_type* upper = nullptr;
  };
  static Held of(const Riluk& ilu) { return reach<RilukMembers>(&ilu); }

 private:
  template <class Self>
  static auto reach(const Riluk* ilu)
      -> decltype(Held{(ilu->*&Self::A_).get(), (ilu->*&Self::L_).get(), (ilu->*&Self::D_).get(),
                       (ilu->*&Self::U_).get()}) {
    return {(ilu->*&Self::A_).get(), (ilu->*&Self::L_).get(), (ilu->*&Self::D_).get(),
            (ilu->*&Self::U_).get()};
  }
  template <class Self>
  static Held reach(const void* /*ilu*/) {
    return {};
  }
};

/// From the description() of Ifpack2's Relaxation or Chebyshev, which is a public way to
/// their settings. It has six digits, and does not tell a backward sweep from a forward one.
std::optional<SmootherSpec> readSmootherSpec(const std::string& description);

/// What a copy may differ by, since only six digits of the settings are known.
inline constexpr double kSmootherTolerance = 1e-4;

template <class Op>
bool isSmoother(const Op& op) {
  const std::string type = classOf(op);
  return type == "Ifpack2::Relaxation" || type == "Ifpack2::Chebyshev";
}

/// The settings of a smoother; nothing for any other operator.
template <class Op>
std::optional<SmootherSpec> specOf(const Op& op) {
  if (!isSmoother(op)) return std::nullopt;
  try {
    return readSmootherSpec(op.description());
  } catch (const std::logic_error&) {
    return std::nullopt;  // Its matrix has no global constants to describe.
  }
}

/// For a smoother without them.
std::string whyNoSpec(const Teuchos::Describable& smoother);

/// Whether a relaxation says on this rank that it sweeps backward. Only the first rank does.
bool saysBackward(const Teuchos::Describable& relaxation);

/// Collective.
template <class Preconditioner>
SmootherSpec withDirection(SmootherSpec spec, const Preconditioner& smoother) {
  if (spec.method == SmootherSpec::Method::Forward &&
      !communicatorOf(*smoother.getMatrix()->getRowMap()).all(!saysBackward(smoother)))
    spec.method = SmootherSpec::Method::Backward;
  return spec;
}

/// What additive Schwarz is made of.
struct SchwarzParts {
  bool isOneStep() const { return steps == 1 && damping == 1; }

  const char* obstacle = nullptr;  ///< Why the rest does not tell all that it does; else null.
  const Tpetra::RowMatrix<double>* matrix = nullptr;
  const Tpetra::Map<>* rows = nullptr;  ///< Of this rank's subdomain.
  const Ifpack2::Preconditioner<double>* solver = nullptr;
  Combine combine = Combine::Ignore;
  int steps = 1;
  double damping = 1;
};

/// Nothing unless the operator is an Ifpack2::AdditiveSchwarz.
std::optional<SchwarzParts> partsOfSchwarz(const Tpetra::Operator<double>& op);

/// Which row of its subdomain each row of this solver is; empty for their own order.
std::vector<int> orderOfSubdomain(const Ifpack2::Preconditioner<double>& solver);

}  // namespace bgcrodr::detail
