#include "io/Content.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>
#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <utility>

#include "bgcrodr/support/Memory.hpp"
#include "bgcrodr/support/MemoryLimit.hpp"
#include "io/Archive.hpp"
#include "io/InputError.hpp"

namespace bgcrodr::io {
namespace {

constexpr std::size_t kChunk = 1U << 18U;

bool isGzip(std::string_view bytes) { return startsWith(bytes, "\x1f\x8b"); }

void append(const std::string& path, const char* data, std::size_t count, std::string& bytes) {
  requireRoom(path, bytes.size());
  bytes.append(data, count);
}

std::string readStream(const std::string& path, int descriptor) {
  std::string bytes;
  std::string chunk(kChunk, '\0');
  while (true) {
    const ssize_t count = read(descriptor, chunk.data(), chunk.size());
    if (count == 0) return bytes;
    if (count < 0) throw InputError({path}, std::string("cannot read: ") + std::strerror(errno));
    append(path, chunk.data(), count, bytes);
  }
}

std::string gunzip(const std::string& path, std::string_view packed) {
  z_stream stream{};
  if (inflateInit2(&stream, MAX_WBITS + 16) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> cleanup(&stream, inflateEnd);
  std::string bytes;
  std::string chunk(kChunk, '\0');
  while (true) {
    const auto offered = static_cast<uInt>(std::min(packed.size(), kChunk));
    stream.next_in = reinterpret_cast<const Bytef*>(packed.data());
    stream.avail_in = offered;
    stream.next_out = reinterpret_cast<Bytef*>(chunk.data());
    stream.avail_out = kChunk;
    const int status = inflate(&stream, Z_NO_FLUSH);
    if (status == Z_BUF_ERROR) throw InputError({path}, "the gzip data is truncated");
    if (status != Z_OK && status != Z_STREAM_END)
      throw InputError({path}, "the gzip data is damaged");
    packed.remove_prefix(offered - stream.avail_in);
    append(path, chunk.data(), kChunk - stream.avail_out, bytes);
    if (status == Z_STREAM_END && !isGzip(packed)) return bytes;
    if (status == Z_STREAM_END) inflateReset(&stream);  // Another member follows.
  }
}

// `low` is the position of the less significant byte of a unit.
std::string fromUtf16(std::string_view bytes, int low) {
  const auto unit = [&](std::size_t i) {
    return static_cast<unsigned char>(bytes[i + low]) |
           static_cast<unsigned>(static_cast<unsigned char>(bytes[i + 1 - low])) << 8U;
  };
  std::string text;
  for (std::size_t i = 0; i + 1 < bytes.size(); i += 2) {
    unsigned point = unit(i);
    if (point >> 10U == 0x36 && i + 3 < bytes.size() && unit(i + 2) >> 10U == 0x37) {
      point = 0x10000 + ((point & 0x3FFU) << 10U | (unit(i += 2) & 0x3FFU));
    }
    const unsigned more = point < 0x80 ? 0 : point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
    text += static_cast<char>(more == 0 ? point : 0xFF80U >> more | point >> 6 * more);
    for (unsigned left = more; left-- > 0;)
      text += static_cast<char>(0x80U | (point >> 6 * left & 0x3FU));
  }
  return text;
}

}  // namespace

void requireRoom(const std::string& path, std::size_t bytes) {
  static const double kLimit = detail::freeMemory() / 4;
  if (static_cast<double>(bytes) > kLimit) {
    throw InputError({path}, "the content exceeds a quarter of the free memory");
  }
}

Content Content::member(const std::string& name, std::string bytes) const {
  Content inner(path_ + "(" + name + ")", std::move(bytes));
  inner.notes_ = notes_;
  return inner;
}

Content Content::ofFile(const std::string& path) {
  int descriptor = open(path.c_str(), O_RDONLY);
  if (descriptor < 0) throw InputError({path}, std::string("cannot read: ") + std::strerror(errno));
  const std::unique_ptr<int, void (*)(const int*)> cleanup(&descriptor,
                                                           [](const int* d) { close(*d); });
  struct stat status {};
  if (fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode) && status.st_size > 0) {
    const auto size = static_cast<std::size_t>(status.st_size);
    void* data = mmap(nullptr, size, PROT_READ, MAP_PRIVATE | MAP_POPULATE, descriptor, 0);
    if (data != MAP_FAILED) {
      const std::shared_ptr<void> owner(data, [size](void* address) { munmap(address, size); });
      return {path, owner, {static_cast<const char*>(data), size}};
    }
  }
  return {path, readStream(path, descriptor)};
}

Content::Content(std::string path, std::string bytes) : path_(std::move(path)) {
  replace(std::move(bytes));
  unpack();
}

Content::Content(std::string path, std::shared_ptr<const void> owner, std::string_view bytes)
    : path_(std::move(path)), owner_(std::move(owner)), bytes_(bytes) {
  unpack();
}

void Content::replace(std::string bytes) {
  const auto owner = std::make_shared<const std::string>(std::move(bytes));
  bytes_ = *owner;
  owner_ = owner;
}

void Content::unpack() {
  if (isGzip(bytes_)) replace(gunzip(path_, bytes_));
  if (isCompressed(bytes_)) replace(decompress(path_, bytes_));
}

void Content::decodeText() {
  const bool longEnough = bytes_.size() >= 2;
  if (startsWith(bytes_, "\xff\xfe") || (longEnough && bytes_[0] != 0 && bytes_[1] == 0)) {
    replace(fromUtf16(bytes_, 0));
  } else if (startsWith(bytes_, "\xfe\xff") || (longEnough && bytes_[0] == 0 && bytes_[1] != 0)) {
    replace(fromUtf16(bytes_, 1));
  }
  if (startsWith(bytes_, "\xef\xbb\xbf")) bytes_.remove_prefix(3);
  if (bytes_.find('\n') == std::string_view::npos) {
    std::string text(bytes_);
    std::replace(text.begin(), text.end(), '\r', '\n');
    replace(std::move(text));
  }
}

}  // namespace bgcrodr::io
