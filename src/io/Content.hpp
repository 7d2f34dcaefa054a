#pragma once

#include <memory>
#include <string>
#include <string_view>

namespace bgcrodr::io {

/// The bytes of a file, unpacked if they are gzipped.
class Content {
 public:
  /// Throws InputError.
  static Content ofFile(const std::string& path);
  Content(std::string path, std::string bytes);

  const std::string& path() const { return path_; }
  std::string_view bytes() const { return bytes_; }

  /// Makes text of any common encoding and line ending read as UTF-8 with line feeds.
  void decodeText();

 private:
  Content(std::string path, std::shared_ptr<const void> owner, std::string_view bytes);
  void replace(std::string bytes);
  void unpack();

  std::string path_;
  std::shared_ptr<const void> owner_;
  std::string_view bytes_;
};

}  // namespace bgcrodr::io
