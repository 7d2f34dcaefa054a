#pragma once

#include <cstddef>
#include <memory>
#include <new>
#include <string>
#include <vector>

namespace bgcrodr::detail {

/// Uninitialized, page-aligned memory, on huge pages where the system offers them. A page costs
/// nothing until it is first touched.
class PageBuffer {
 public:
  /// Freed buffers of so many bytes in all are kept for the next of their size. glibc's malloc
  /// keeps as much.
  static constexpr std::size_t kSpareBytes = std::size_t{64} << 20U;

  PageBuffer() = default;
  explicit PageBuffer(std::size_t bytes);
  PageBuffer(PageBuffer&& other) noexcept;
  PageBuffer& operator=(PageBuffer&& other) noexcept;
  PageBuffer(const PageBuffer&) = delete;
  PageBuffer& operator=(const PageBuffer&) = delete;
  ~PageBuffer();

  /// Keeps the contents, perhaps at another address. Throws std::bad_alloc, and then changes
  /// nothing.
  void grow(std::size_t bytes);

  /// Gives back the whole pages between two addresses of a buffer. They then read as zeros.
  static void release(void* first, void* end);

  /// For tests: a new buffer then holds signalling NaNs, as double and half of them as float.
  static void poison(bool on);

  template <class T>
  T* as() const {
    return static_cast<T*>(data_);
  }
  std::size_t bytes() const { return bytes_; }

 private:
  void* data_ = nullptr;
  std::size_t bytes_ = 0;
};

/// Empties a vector, and gives back the pages of a large one. Freeing it might leave them with
/// malloc.
template <class Vector>
void release(Vector& vector) {
  vector.clear();
  PageBuffer::release(vector.data(), vector.data() + vector.capacity());
}

template <class... Vectors>
double bytesOf(const Vectors&... vectors) {
  return (static_cast<double>(vectors.size() * sizeof(typename Vectors::value_type)) + ...);
}

inline constexpr std::align_val_t kCacheLine{64};
struct AlignedDelete {
  void operator()(void* memory) const { ::operator delete(memory, kCacheLine); }
};
template <class T>
using AlignedArray = std::unique_ptr<T, AlignedDelete>;

/// Uninitialized scratch that starts at a cache line.
template <class T>
AlignedArray<T> alignedArray(std::size_t count) {
  return AlignedArray<T>(static_cast<T*>(::operator new(count * sizeof(T), kCacheLine)));
}

/// A large array gets a mapping of its own, on huge pages. In the heap it would keep malloc from
/// giving back what the program frees around it.
void* allocateArray(std::size_t bytes);
void freeArray(void* data, std::size_t bytes);

/// A vector whose `resize` leaves numbers as they are, so that pages which are never used cost
/// nothing.
template <class T>
struct Untouched : std::allocator<T> {
  template <class U>
  struct rebind {  // NOLINT(readability-identifier-naming)
    using other = Untouched<U>;
  };
  T* allocate(std::size_t count) { return static_cast<T*>(allocateArray(count * sizeof(T))); }
  void deallocate(T* data, std::size_t count) { freeArray(data, count * sizeof(T)); }
  template <class U>
  void construct(U* place) {
    ::new (static_cast<void*>(place)) U;
  }
};
template <class T>
using UntouchedVector = std::vector<T, Untouched<T>>;

/// For example "1500000000 bytes (1.4 GiB)".
std::string describeBytes(double bytes);

}  // namespace bgcrodr::detail
