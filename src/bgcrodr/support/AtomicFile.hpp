#pragma once

#include <cstddef>
#include <cstdio>
#include <string>
#include <string_view>

namespace bgcrodr::detail {

/// A file that appears whole, on `commit`, or not at all. Errors throw std::runtime_error.
class AtomicFile {
 public:
  explicit AtomicFile(const std::string& path);
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  ~AtomicFile();

  void write(const void* data, std::size_t bytes);
  void write(std::string_view text) { write(text.data(), text.size()); }
  void commit();
  /// The same, but it fails if the file exists.
  void commitAsNew();

 private:
  void close();
  [[noreturn]] void fail(int error) const;

  std::string path_;
  std::string temporary_;  ///< Empty for a device or pipe, which cannot be replaced.
  std::FILE* file_ = nullptr;
};

/// A device or a pipe, which is appended to.
bool isStream(const std::string& path);

void writeFile(const std::string& path, std::string_view text);

}  // namespace bgcrodr::detail
