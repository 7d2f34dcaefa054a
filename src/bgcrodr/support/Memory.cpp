#include "bgcrodr/support/Memory.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <iomanip>
#include <new>
#include <sstream>
#include <utility>

namespace bgcrodr::detail {

namespace {

bool isPoisoning = false;

void prefill(void* data, std::size_t first, std::size_t end) {
  constexpr std::uint64_t kSignallingNans = 0x7ff0'0001'7f80'0001;
  auto* words = static_cast<std::uint64_t*>(data);
  if (isPoisoning) std::fill(words + (first + 7) / 8, words + end / 8, kSignallingNans);
}

}  // namespace

void PageBuffer::poison(bool on) { isPoisoning = on; }

PageBuffer::PageBuffer(std::size_t bytes) : bytes_(bytes) {
  if (bytes == 0) return;
  data_ = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (data_ == MAP_FAILED) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  // A short solve touches little of a small buffer, and a huge page is cleared whole.
  if (bytes >= 4U << 20U) madvise(data_, bytes, MADV_HUGEPAGE);
#endif
  prefill(data_, 0, bytes);
}

PageBuffer::PageBuffer(PageBuffer&& other) noexcept { *this = std::move(other); }

PageBuffer& PageBuffer::operator=(PageBuffer&& other) noexcept {
  std::swap(data_, other.data_);
  std::swap(bytes_, other.bytes_);
  return *this;
}

PageBuffer::~PageBuffer() {
  if (data_ != nullptr) munmap(data_, bytes_);
}

void PageBuffer::grow(std::size_t bytes) {
  if (bytes <= bytes_) return;
#ifdef MREMAP_MAYMOVE
  if (data_ != nullptr) {
    void* moved = mremap(data_, bytes_, bytes, MREMAP_MAYMOVE);
    if (moved == MAP_FAILED) throw std::bad_alloc();
    data_ = moved;
    madvise(data_, bytes, MADV_HUGEPAGE);
    prefill(data_, std::exchange(bytes_, bytes), bytes);
    return;
  }
#endif
  PageBuffer larger(bytes);
  std::copy_n(as<char>(), bytes_, larger.as<char>());
  *this = std::move(larger);
}

void PageBuffer::release(void* first, void* end) {
  static const auto kPage = static_cast<std::ptrdiff_t>(sysconf(_SC_PAGESIZE));
  constexpr std::ptrdiff_t kWorthACall = 1 << 21;
  char* start =
      static_cast<char*>(first) + (kPage - reinterpret_cast<std::intptr_t>(first) % kPage) % kPage;
  const std::ptrdiff_t bytes = (static_cast<char*>(end) - start) / kPage * kPage;
  if (bytes >= kWorthACall) madvise(start, bytes, MADV_DONTNEED);
}

std::string describeBytes(double bytes) {
  const bool large = bytes >= 0x1p30;
  std::ostringstream text;
  text << std::fixed << std::setprecision(0) << bytes << " bytes (" << std::setprecision(1)
       << bytes / (large ? 0x1p30 : 0x1p20) << (large ? " GiB)" : " MiB)");
  return text.str();
}

}  // namespace bgcrodr::detail
