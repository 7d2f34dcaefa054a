#include "io/Content.hpp"

#include <fcntl.h>
#include <iconv.h>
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

// The byte-order mark says which byte of a unit comes first. UTF-8 takes at most 3 bytes for 2.
std::string fromUtf16(const std::string& path, std::string units) {
  const std::unique_ptr<void, int (*)(iconv_t)> converter(iconv_open("UTF-8", "UTF-16"),
                                                          iconv_close);
  std::string text(units.size() / 2 * 3, '\0');
  char* from = units.data();
  char* to = text.data();
  std::size_t left = units.size();
  std::size_t room = text.size();
  iconv(converter.get(), &from, &left, &to, &room);
  if (left > 0) throw InputError({path}, "the UTF-16 text is damaged or truncated");
  text.resize(text.size() - room);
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
  if (startsWith(bytes_, "\xff\xfe") || startsWith(bytes_, "\xfe\xff"))
    replace(fromUtf16(path_, std::string(bytes_)));
  if (bytes_.substr(0, 4).find('\0') != std::string_view::npos) {
    throw InputError({path_, 1},
                     "this is binary data of an unknown format, or UTF-16 without its byte-order "
                     "mark; save text as UTF-8");
  }
  if (startsWith(bytes_, "\xef\xbb\xbf")) bytes_.remove_prefix(3);
  if (bytes_.find('\n') == std::string_view::npos) {
    std::string text(bytes_);
    std::replace(text.begin(), text.end(), '\r', '\n');
    replace(std::move(text));
  }
}

}  // namespace bgcrodr::io
