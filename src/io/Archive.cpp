#include "io/Archive.hpp"

#include <archive.h>
#include <archive_entry.h>

#include <algorithm>
#include <array>
#include <clocale>
#include <filesystem>

#include "bgcrodr/support/Text.hpp"
#include "io/InputError.hpp"

namespace bgcrodr::io {
namespace {

using namespace std::string_view_literals;
namespace fs = std::filesystem;

constexpr std::size_t kMostMembers = 10000;

struct Member {
  std::string name;
  std::string target;  ///< Of a link.
  bool isFile;
};

// libarchive converts names to the thread's encoding, and gives up on those that do not fit.
class Utf8Names {
 public:
  Utf8Names() : outer_(uselocale(utf8())) {}
  Utf8Names(const Utf8Names&) = delete;
  Utf8Names& operator=(const Utf8Names&) = delete;
  ~Utf8Names() { uselocale(outer_); }

 private:
  static locale_t utf8() {
    static auto* const kLocale = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
    return kLocale;
  }
  locale_t outer_;
};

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

  /// The next member that is no folder.
  std::optional<Member> next() {
    const Utf8Names names;
    for (archive_entry* entry = nullptr; ++seen_ <= kMostMembers;) {
      const int status = archive_read_next_header(archive_.get(), &entry);
      if (status == ARCHIVE_EOF) return std::nullopt;
      if (status != ARCHIVE_OK && status != ARCHIVE_WARN) fail();
      if (archive_entry_filetype(entry) != AE_IFDIR) return describe(entry);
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
  Member describe(archive_entry* entry) const {
    const char* name = archive_entry_pathname(entry);
    if (name == nullptr) {
      throw InputError({path_}, "the name of member " + std::to_string(seen_) +
                                    " cannot be decoded; unpack the archive and name the files");
    }
    const fs::path own = fs::path(name).lexically_normal();
    if (const char* target = archive_entry_hardlink(entry))
      return {own, fs::path(target).lexically_normal(), false};
    if (const char* target = archive_entry_symlink(entry))
      return {own, (own.parent_path() / target).lexically_normal(), false};
    return {own, {}, archive_entry_filetype(entry) == AE_IFREG};
  }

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

std::vector<Member> membersOf(const Content& content) {
  std::vector<Member> members;
  for (Reader reader(content.path(), content.bytes(), true); const auto member = reader.next();)
    members.push_back(*member);
  return members;
}

// The member whose name all others begin with, or else the only one that is not hidden.
const Member& findMatrix(const Content& content, const std::vector<Member>& members) {
  std::vector<std::pair<std::string, const Member*>> stems;
  std::vector<const Member*> visible;
  for (const Member& member : members) {
    if (!stemOf(member.name).empty()) stems.emplace_back(stemOf(member.name), &member);
    if (member.name[member.name.rfind('/') + 1] != '.') visible.push_back(&member);
  }
  if (stems.empty() && visible.size() == 1) return *visible[0];
  if (stems.empty()) {
    throw InputError({content.path()}, "the archive holds no .mtx or .rb file");
  }
  // What a link points to may have any name.
  const auto isTarget = [&](const auto& stem) {
    return std::any_of(members.begin(), members.end(), [&](const Member& link) {
      return link.target == stem.second->name && !stemOf(link.name).empty() &&
             stemOf(link.name).rfind(stem.first + "_", 0) != 0;
    });
  };
  if (!std::all_of(stems.begin(), stems.end(), isTarget))
    stems.erase(std::remove_if(stems.begin(), stems.end(), isTarget), stems.end());
  std::sort(stems.begin(), stems.end());
  for (std::size_t i = 1; i < stems.size(); ++i) {
    const std::string& stem = stems[i].first;
    if (stem.rfind(stems[0].first + "_", 0) == 0 && stem != stems[i - 1].first) continue;
    throw InputError({content.path()}, "the archive holds both " + excerpt(stems[i - 1].first) +
                                           " and " + excerpt(stem) +
                                           "; unpack it and name the files");
  }
  return *stems[0].second;
}

// Links are followed within the archive only.
const Member& resolve(const Content& content, const std::vector<Member>& members,
                      const Member& first) {
  constexpr int kMostLinks = 40;
  const Member* member = &first;
  for (int links = 0; !member->isFile; ++links) {
    const auto next = std::find_if(members.begin(), members.end(), [&](const Member& other) {
      return other.name == member->target;
    });
    if (next == members.end() || links == kMostLinks) {
      throw InputError({content.path()}, "the member " + excerpt(first.name) +
                                             " is neither a file nor a link to one in the archive");
    }
    member = &*next;
  }
  return *member;
}

Content extract(const Content& content, const std::string& name, std::ptrdiff_t position) {
  Reader reader(content.path(), content.bytes(), true);
  for (std::ptrdiff_t i = 0; i <= position; ++i) reader.next();
  return content.member(printable(name), reader.read());
}

// Tar has no magic number of its own, but a header's checksum is as good.
bool hasTarChecksum(std::string_view bytes) {
  constexpr std::size_t kHeader = 512;
  constexpr std::size_t kField = 148;
  if (bytes.size() < kHeader) return false;
  long sum = 0;
  for (std::size_t i = 0; i < kHeader; ++i)
    sum += i - kField < 8 ? ' ' : static_cast<unsigned char>(bytes[i]);
  return bytes.substr(0, kHeader).find('\0') != std::string_view::npos &&
         sum == std::strtol(std::string(bytes.substr(kField, 8)).c_str(), nullptr, 8);
}

// Such frames hold no content. Parallel compressors put one first.
std::string_view withoutSkippableFrames(std::string_view bytes) {
  const auto byte = [&](std::size_t i) -> std::size_t {
    return static_cast<unsigned char>(bytes[i]);
  };
  while (bytes.size() >= 8 && byte(0) / 16 == 5 && bytes.substr(1, 3) == "\x2a\x4d\x18") {
    const std::size_t length = 8 + (byte(4) | byte(5) << 8U | byte(6) << 16U | byte(7) << 24U);
    bytes.remove_prefix(std::min(length, bytes.size()));
  }
  return bytes;
}

}  // namespace

bool isCompressed(std::string_view bytes) {
  return (bytes.substr(0, 3) == "BZh" && bytes.size() > 10 && bytes.substr(4, 4) == "1AY&") ||
         bytes.substr(0, 6) == "\xfd\x37zXZ\0"sv || bytes.substr(0, 4) == "\x28\xb5\x2f\xfd" ||
         withoutSkippableFrames(bytes).size() < bytes.size();
}

std::string decompress(const std::string& path, std::string_view bytes) {
  Reader reader(path, withoutSkippableFrames(bytes), false);
  return reader.next() ? reader.read() : "";
}

bool isArchive(const Content& content) {
  return content.bytes().substr(0, 4) == "PK\3\4" || hasTarChecksum(content.bytes());
}

Members unpackArrays(const Content& content) {
  Members arrays;
  for (Reader reader(content.path(), content.bytes(), true); const auto member = reader.next();) {
    if (!member->isFile || fs::path(member->name).extension() != ".npy") return {};
    arrays.emplace(member->name, content.member(printable(member->name), reader.read()));
  }
  return arrays;
}

Archived unpackProblem(const Content& content) {
  const std::vector<Member> members = membersOf(content);
  std::vector<const Member*> used;
  const auto unpack = [&](const Member& member) {
    const Member& file = resolve(content, members, member);
    used.insert(used.end(), {&member, &file});
    return extract(content, member.name, &file - members.data());
  };
  const Member& matrix = findMatrix(content, members);
  Archived problem{unpack(matrix), std::nullopt};
  for (const Member& member : members) {
    if (stemOf(member.name) == stemOf(matrix.name) + "_b") problem.rhs = unpack(member);
  }
  for (const Member& member : members) {
    if (std::count(used.begin(), used.end(), &member) == 0)
      content.note("the member " + excerpt(member.name) + " is not used");
  }
  return problem;
}

}  // namespace bgcrodr::io
