#include "bgcrodr/support/Digest.hpp"

#include <algorithm>
#include <array>
#include <cstring>

#include "bgcrodr/support/Hash.hpp"

namespace bgcrodr::detail {
namespace {

constexpr std::size_t kLine = 64;
thread_local DigestMemo* newest = nullptr;

// Eight chains run side by side. Each step is a bijection, so one changed word always shows.
// xxHash promises no such thing, and is faster only where it is compiled for AVX2.
std::uint64_t digestOfLines(const char* data, std::size_t bytes, std::size_t step) {
  std::array<std::uint64_t, kLine / 8> chains{};
  const auto take = [&](const char* line) {
#pragma GCC unroll 8
    for (std::size_t c = 0; c < chains.size(); ++c) {
      std::uint64_t word = 0;
      std::memcpy(&word, line + 8 * c, 8);
      const std::uint64_t mixed = (chains[c] ^ word) * 0x9e3779b97f4a7c15ULL;
      chains[c] = mixed << 29U | mixed >> 35U;
    }
  };
  for (std::size_t at = 0; at + kLine <= bytes; at += step) take(data + at);
  std::array<char, kLine> tail{};
  std::copy_n(data + bytes - bytes % kLine, bytes % kLine, tail.data());
  take(tail.data());
  std::uint64_t all = bytes;
  for (const std::uint64_t chain : chains) all = hash(all, chain);
  return all;
}

}  // namespace

std::uint64_t freshDigest(const void* data, std::size_t bytes) {
  return digestOfLines(static_cast<const char*>(data), bytes, kLine);
}

std::uint64_t digest(const void* data, std::size_t bytes) {
  if (newest == nullptr) return freshDigest(data, bytes);
  const auto [place, isNew] = newest->known_.try_emplace({data, bytes}, 0);
  if (isNew) place->second = freshDigest(data, bytes);
  return place->second;
}

std::uint64_t sampledDigest(const void* data, std::size_t bytes) {
  constexpr std::size_t kSamples = 256;
  return digestOfLines(static_cast<const char*>(data), bytes,
                       (bytes / kLine / kSamples + 1) * kLine);
}

DigestMemo::DigestMemo() : outer_(std::exchange(newest, this)) {}
DigestMemo::~DigestMemo() { newest = outer_; }

}  // namespace bgcrodr::detail
