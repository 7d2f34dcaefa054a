#include "bgcrodr/support/Memory.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <iomanip>
#include <mutex>
#include <new>
#include <sstream>
#include <utility>

#if __has_include(<sanitizer/asan_interface.h>)
#include <sanitizer/asan_interface.h>
#else
#define ASAN_POISON_MEMORY_REGION(data, bytes) static_cast<void>(0)
#define ASAN_UNPOISON_MEMORY_REGION(data, bytes) static_cast<void>(0)
#endif

namespace bgcrodr::detail {

namespace {

bool isPoisoning = false;

// AddressSanitizer knows nothing of mapped memory. So under it a buffer is followed by a page that
// it guards, and a spare one is guarded whole.
#ifdef __SANITIZE_ADDRESS__
constexpr std::size_t kGuardBytes = 4096;
#else
constexpr std::size_t kGuardBytes = 0;
#endif

// Makes so many bytes of a mapping usable, and guards the rest of it.
void expose([[maybe_unused]] void* data, [[maybe_unused]] std::size_t usable,
            [[maybe_unused]] std::size_t bytes) {
  ASAN_POISON_MEMORY_REGION(data, bytes + kGuardBytes);
  ASAN_UNPOISON_MEMORY_REGION(data, usable);
}

void unmapPages(void* data, std::size_t bytes) {
  expose(data, bytes + kGuardBytes, bytes);
  munmap(data, bytes + kGuardBytes);
}

void prefill(void* data, std::size_t first, std::size_t end) {
  constexpr std::uint64_t kSignallingNans = 0x7ff0'0001'7f80'0001;
  auto* words = static_cast<std::uint64_t*>(data);
  if (isPoisoning) std::fill(words + (first + 7) / 8, words + end / 8, kSignallingNans);
}

// The last mappings that were freed, the newest first. Many programs make a new solver for each
// system, and on 10,000 rows clearing new pages is two fifths of a solve of five steps.
class Spares {
 public:
  /// Null if there is none of that size.
  void* take(std::size_t bytes) {
    const std::lock_guard lock(mutex_);
    for (Mapping& spare : spares_) {
      if (spare.bytes == bytes) return std::exchange(spare, {}).data;
    }
    return nullptr;
  }

  void keep(void* data, std::size_t bytes) {
    expose(data, 0, bytes);
    Mapping newer{data, bytes};
    if (bytes > PageBuffer::kSpareBytes) return newer.unmap();
    const std::lock_guard lock(mutex_);
    std::size_t total = 0;
    for (Mapping& spare : spares_) {
      if (newer.bytes > 0) std::swap(spare, newer);
      total += spare.bytes;
      if (total > PageBuffer::kSpareBytes) std::exchange(spare, {}).unmap();
    }
    newer.unmap();
  }

 private:
  struct Mapping {
    void unmap() const {
      if (data != nullptr) unmapPages(data, bytes);
    }
    void* data = nullptr;
    std::size_t bytes = 0;
  };

  std::mutex mutex_;
  std::array<Mapping, 8> spares_;
};

// Never destroyed, since a static solver may be freed after it.
Spares& spares() {
  static Spares& kept = *new Spares;
  return kept;
}

// A short solve touches little of a smaller array, and a huge page is cleared whole.
constexpr std::size_t kHugeBytes = 4U << 20U;

void adviseHugePages([[maybe_unused]] void* pages, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  madvise(pages, bytes, MADV_HUGEPAGE);
#endif
}

void* mapPages(std::size_t bytes) {
  void* data = mmap(nullptr, bytes + kGuardBytes, PROT_READ | PROT_WRITE,
                    MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (data == MAP_FAILED) throw std::bad_alloc();
  if (bytes >= kHugeBytes) adviseHugePages(data, bytes);
  return data;
}

// The whole pages between two addresses.
std::pair<char*, std::ptrdiff_t> pagesBetween(void* first, void* end) {
  static const auto kPage = static_cast<std::ptrdiff_t>(sysconf(_SC_PAGESIZE));
  char* start =
      static_cast<char*>(first) + (kPage - reinterpret_cast<std::intptr_t>(first) % kPage) % kPage;
  return {start, (static_cast<char*>(end) - start) / kPage * kPage};
}

}  // namespace

void* allocateArray(std::size_t bytes) {
  if (bytes < kHugeBytes) return ::operator new(bytes);
  void* data = mapPages(bytes);
  expose(data, bytes, bytes);
  return data;
}

void freeArray(void* data, std::size_t bytes) {
  bytes < kHugeBytes ? ::operator delete(data) : unmapPages(data, bytes);
}

void PageBuffer::poison(bool on) { isPoisoning = on; }

PageBuffer::PageBuffer(std::size_t bytes) : bytes_(bytes) {
  if (bytes == 0) return;
  data_ = spares().take(bytes);
  if (data_ == nullptr) data_ = mapPages(bytes);
  expose(data_, bytes, bytes);
  prefill(data_, 0, bytes);
}

PageBuffer::PageBuffer(PageBuffer&& other) noexcept { *this = std::move(other); }

PageBuffer& PageBuffer::operator=(PageBuffer&& other) noexcept {
  std::swap(data_, other.data_);
  std::swap(bytes_, other.bytes_);
  return *this;
}

PageBuffer::~PageBuffer() {
  if (data_ != nullptr) spares().keep(data_, bytes_);
}

void PageBuffer::grow(std::size_t bytes) {
  if (bytes <= bytes_) return;
#ifdef MREMAP_MAYMOVE
  if (data_ != nullptr) {
    expose(data_, bytes_ + kGuardBytes, bytes_);
    void* moved = mremap(data_, bytes_ + kGuardBytes, bytes + kGuardBytes, MREMAP_MAYMOVE);
    if (moved == MAP_FAILED) throw std::bad_alloc();
    data_ = moved;
    expose(data_, bytes, bytes);
    adviseHugePages(data_, bytes);
    prefill(data_, std::exchange(bytes_, bytes), bytes);
    return;
  }
#endif
  PageBuffer larger(bytes);
  std::copy_n(as<char>(), bytes_, larger.as<char>());
  *this = std::move(larger);
}

void PageBuffer::release(void* first, void* end) {
  constexpr std::ptrdiff_t kWorthACall = 1 << 21;
  const auto [start, bytes] = pagesBetween(first, end);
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
