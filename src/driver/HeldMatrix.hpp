#pragma once

#include <Teuchos_RCP.hpp>
#include <functional>
#include <string_view>

#include "bgcrodr/support/Communicator.hpp"
#include "io/Matrices.hpp"

namespace bgcrodr::driver {

enum class Change { None, Values, Pattern };

/// A package's matrix that follows a sequence, in place while the pattern stays.
template <class Algebra>
class HeldMatrix {
 public:
  /// Collective.
  Change follow(const io::SparseMatrix& slice, const detail::Communicator& comm) {
    const std::size_t pattern = digest(slice.starts) + 3 * digest(slice.indices) + slice.cols;
    const std::size_t values = digest(slice.values.real) + 3 * digest(slice.values.imaginary);
    Change change = Change::None;
    if (!comm.all(!matrix_.is_null() && pattern == pattern_)) {
      matrix_ = Teuchos::null;
      matrix_ = Algebra::build(slice, comm);
      change = Change::Pattern;
    } else if (!comm.all(values == values_)) {
      Algebra::refill(slice, *matrix_);
      change = Change::Values;
    }
    pattern_ = pattern;
    values_ = values;
    return change;
  }

  const Teuchos::RCP<typename Algebra::Matrix>& get() const { return matrix_; }

 private:
  template <class T>
  static std::size_t digest(const std::vector<T>& items) {
    return std::hash<std::string_view>()(
        {reinterpret_cast<const char*>(items.data()), sizeof(T) * items.size()});
  }

  Teuchos::RCP<typename Algebra::Matrix> matrix_;
  std::size_t pattern_ = 0;
  std::size_t values_ = 0;
};

}  // namespace bgcrodr::driver
