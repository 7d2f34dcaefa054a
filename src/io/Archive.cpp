#include "io/Archive.hpp"

#include <archive.h>
#include <archive_entry.h>

#include <algorithm>
#include <array>

#include "bgcrodr/support/Text.hpp"
#include "io/InputError.hpp"

namespace bgcrodr::io {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t kMostMembers = 10000;

class Reader {
 public:
  Reader(std::string path, std::string_view bytes, bool isArchive) : path_(std::move(path)) {
    if (!archive_) throw std::bad_alloc();
    const auto archives = {archive_read_support_format_tar, archive_read_support_format_zip};
    const auto streams = {archive_read_support_format_raw, archive_read_support_filter_bzip2,
                          archive_read_support_filter_xz, archive_read_support_filter_zstd};
    for (const auto support : isArchive ? archives : streams) {
      // A warning means that it would start another program.
      if (support(archive_.get()) != ARCHIVE_OK)
        throw InputError({path_}, "libarchive lacks a format that is needed");
    }
    if (archive_read_open_memory(archive_.get(), bytes.data(), bytes.size()) != ARCHIVE_OK) fail();
  }

  /// The name of the next regular file.
  std::optional<std::string> next() {
    for (archive_entry* entry = nullptr; ++seen_ <= kMostMembers;) {
      const int status = archive_read_next_header(archive_.get(), &entry);
      if (status == ARCHIVE_EOF) return std::nullopt;
      if (status != ARCHIVE_OK && status != ARCHIVE_WARN) fail();
      const char* name = archive_entry_pathname(entry);
      if (archive_entry_filetype(entry) == AE_IFREG) return name != nullptr ? name : "";
    }
    throw InputError({path_},
                     "the archive has more than " + std::to_string(kMostMembers) + " members");
  }

  std::string read() {
    std::string bytes;
    std::array<char, 1U << 16U> chunk{};
    while (const la_ssize_t count = archive_read_data(archive_.get(), chunk.data(), chunk.size())) {
      if (count < 0) fail();
      requireRoom(path_, bytes.size());
      bytes.append(chunk.data(), count);
    }
    return bytes;
  }

 private:
  [[noreturn]] void fail() const {
    const char* cause = archive_error_string(archive_.get());
    throw InputError({path_}, "the packed data is damaged or truncated: " +
                                  excerpt(cause != nullptr ? cause : ""));
  }

  std::string path_;
  std::unique_ptr<archive, int (*)(archive*)> archive_{archive_read_new(), archive_read_free};
  std::size_t seen_ = 0;
};

// "west0479_b" for west0479/west0479_b.mtx; empty for a file that is no matrix.
std::string stemOf(const std::string& name) {
  std::string base = name.substr(name.rfind('/') + 1);
  if (base.size() > 3 && base.substr(base.size() - 3) == ".gz") base.resize(base.size() - 3);
  const std::size_t dot = base.rfind('.');
  if (dot == std::string::npos || base[0] == '.') return {};
  const std::string ending = detail::lowerCase(base.substr(dot));
  for (const char* known :
       {".mtx", ".mm", ".rb", ".hb", ".rua", ".rsa", ".cua", ".bin", ".petsc"}) {
    if (ending == known) return base.substr(0, dot);
  }
  return {};
}

// The matrix is the member whose name all others begin with.
std::string findStem(const Content& content) {
  std::vector<std::string> stems;
  for (Reader reader(content.path(), content.bytes(), true); const auto name = reader.next();) {
    if (!stemOf(*name).empty()) stems.push_back(stemOf(*name));
  }
  if (stems.empty()) {
    throw InputError({content.path()},
                     "the archive holds no .mtx or .rb file; for a .npz, use scipy.io.mmwrite");
  }
  std::sort(stems.begin(), stems.end());
  for (std::size_t i = 1; i < stems.size(); ++i) {
    if (stems[i].rfind(stems[0] + "_", 0) == 0 && stems[i] != stems[i - 1]) continue;
    throw InputError({content.path()}, "the archive holds both " + excerpt(stems[i - 1]) + " and " +
                                           excerpt(stems[i]) + "; unpack it and name the files");
  }
  return stems[0];
}

}  // namespace

bool isCompressed(std::string_view bytes) {
  return (bytes.substr(0, 3) == "BZh" && bytes.size() > 10 && bytes.substr(4, 4) == "1AY&") ||
         bytes.substr(0, 6) == "\xfd\x37zXZ\0"sv || bytes.substr(0, 4) == "\x28\xb5\x2f\xfd";
}

std::string decompress(const std::string& path, std::string_view bytes) {
  Reader reader(path, bytes, false);
  return reader.next() ? reader.read() : "";
}

bool isArchive(const Content& content) {
  const std::string_view bytes = content.bytes();
  return bytes.substr(0, 4) == "PK\3\4" ||
         (bytes.size() >= 512 && bytes.substr(257, 5) == "ustar" && bytes[99] == 0);
}

Archived unpackProblem(const Content& content) {
  const std::string stem = findStem(content);
  std::optional<Content> matrix;
  std::optional<Content> rhs;
  for (Reader reader(content.path(), content.bytes(), true); const auto name = reader.next();) {
    if (stemOf(*name) == stem || stemOf(*name) == stem + "_b") {
      (stemOf(*name) == stem ? matrix : rhs) = content.member(printable(*name), reader.read());
    } else {
      content.note("the member " + excerpt(*name) + " is not used");
    }
  }
  return {matrix.value(), rhs};
}

}  // namespace bgcrodr::io
