// Tells whether an array has changed, by reading it once and keeping no copy.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <utility>

namespace bgcrodr::detail {

std::uint64_t digest(const void* data, std::size_t bytes);
/// The same without a memo, for an array that may be freed while one lives.
std::uint64_t freshDigest(const void* data, std::size_t bytes);
/// Of some hundred places, which is enough to notice that all has been computed anew.
std::uint64_t sampledDigest(const void* data, std::size_t bytes);

/// One of those three.
using Digest = std::uint64_t (*)(const void* data, std::size_t bytes);

/// While this lives, no array changes, so `digest` reads each only once.
class DigestMemo {
 public:
  DigestMemo();
  DigestMemo(const DigestMemo&) = delete;
  DigestMemo& operator=(const DigestMemo&) = delete;
  ~DigestMemo();

 private:
  friend std::uint64_t digest(const void* data, std::size_t bytes);

  DigestMemo* outer_;
  std::map<std::pair<const void*, std::size_t>, std::uint64_t> known_;
};

}  // namespace bgcrodr::detail
