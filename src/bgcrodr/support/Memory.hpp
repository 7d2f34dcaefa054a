#pragma once

#include <cstddef>
#include <string>

namespace bgcrodr::detail {

/// Zeroed, page-aligned memory, on huge pages where the system offers them. A page of a large
/// buffer costs nothing until it is first touched.
class PageBuffer {
 public:
  PageBuffer() = default;
  explicit PageBuffer(std::size_t bytes);
  PageBuffer(PageBuffer&& other) noexcept;
  PageBuffer& operator=(PageBuffer&& other) noexcept;
  PageBuffer(const PageBuffer&) = delete;
  PageBuffer& operator=(const PageBuffer&) = delete;
  ~PageBuffer();

  template <class T>
  T* as() const {
    return static_cast<T*>(data_);
  }
  std::size_t bytes() const { return bytes_; }

 private:
  void* data_ = nullptr;
  std::size_t bytes_ = 0;
};

/// The machine's memory in bytes, or the process's or its container's limit if that is lower.
double memoryLimit();

/// For example "1500000000 bytes (1.4 GiB)".
std::string describeBytes(double bytes);

}  // namespace bgcrodr::detail
