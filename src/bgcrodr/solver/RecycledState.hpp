#pragma once

#include <functional>
#include <memory>

#include "bgcrodr/recycle/EarlierSolutions.hpp"
#include "bgcrodr/recycle/Recycler.hpp"

namespace bgcrodr::detail {

/// The vectors that a sequence hands on, in the user's type and outside any workspace. Either
/// may be null.
template <class Scalar>
struct RecycledState {
  std::shared_ptr<const Vectors<Scalar>> space;    ///< U
  std::shared_ptr<const Vectors<Scalar>> earlier;  ///< [D E]; see EarlierSolutions.
  Snapshots<Scalar> snapshots;

  const Vectors<Scalar>* any() const { return space ? space.get() : earlier.get(); }
};

/// New vectors, from blocks that `store` puts in the staging block in turn. Null if `count` is 0.
template <class Scalar, class Store>
std::shared_ptr<Vectors<Scalar>> collect(Staging<Scalar>& staging, int count, int width,
                                         Store store) {
  if (count == 0) return nullptr;
  std::shared_ptr<Vectors<Scalar>> vectors = staging.front().clone(count);
  for (int first = 0; first < count; first += width) {
    const Range block{first, std::min(width, count - first)};
    store(block);
    vectors->copy(staging.front(), {0, block.count}, first);
  }
  return vectors;
}

/// The reverse: `load` finds each block of `vectors` in the staging block.
template <class Scalar, class Load>
void deal(const Vectors<Scalar>& vectors, Staging<Scalar>& staging, int width, Load load) {
  for (int first = 0; first < vectors.count(); first += width) {
    const Range block{first, std::min(width, vectors.count() - first)};
    staging.front().copy(vectors, block, 0);
    load(block);
  }
}

}  // namespace bgcrodr::detail
