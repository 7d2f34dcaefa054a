#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace bgcrodr::io {

/// The bytes of a file, unpacked if they are compressed.
class Content {
 public:
  /// Throws InputError.
  static Content ofFile(const std::string& path);
  Content(std::string path, std::string bytes);

  const std::string& path() const { return path_; }
  std::string_view bytes() const { return bytes_; }

  /// Records for the user what was skipped or assumed. Copies and members share their notes.
  void note(const std::string& text) const { notes_->push_back(path_ + ": " + text); }
  const std::vector<std::string>& notes() const { return *notes_; }
  /// A file within this one.
  Content member(const std::string& name, std::string bytes) const;

  /// Makes text with a byte-order mark, or with any line ending, read as UTF-8 with line feeds.
  void decodeText();

 private:
  Content(std::string path, std::shared_ptr<const void> owner, std::string_view bytes);
  void replace(std::string bytes);
  void unpack();

  std::string path_;
  std::shared_ptr<const void> owner_;
  std::string_view bytes_;
  std::shared_ptr<std::vector<std::string>> notes_ = std::make_shared<std::vector<std::string>>();
};

inline bool startsWith(std::string_view text, std::string_view prefix) {
  return text.substr(0, prefix.size()) == prefix;
}

/// Throws InputError if unpacked content of this size would leave no room for its matrix.
void requireRoom(const std::string& path, std::size_t bytes);

}  // namespace bgcrodr::io
