// All that we know of Ifpack2 beyond its getters: protected and private members, and the text of
// description(). Where a version of Trilinos has changed them, the operator runs its own apply.
#pragma once

#include <Tpetra_CrsMatrix.hpp>  // Ifpack2 13.2 needs Tpetra first.

#include <Ifpack2_RILUK.hpp>
#include <optional>
#include <stdexcept>

#include "bgcrodr/access/BlockSource.hpp"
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

/// From the description() of Ifpack2's Relaxation or Chebyshev, which is the only public way to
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

/// What additive Schwarz wraps.
struct Subdomain {
  const Tpetra::Operator<double>* solver = nullptr;
  const Tpetra::RowMatrix<double>* wholeMatrix = nullptr;
  const char* obstacle = nullptr;  ///< Why that solver cannot stand for the whole; null if it can.
};

/// Nothing unless the operator is an Ifpack2::AdditiveSchwarz.
std::optional<Subdomain> subdomainOf(const Tpetra::Operator<double>& op);

}  // namespace bgcrodr::detail
