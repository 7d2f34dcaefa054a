#include "bgcrodr/support/AtomicFile.hpp"

#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <stdexcept>
#include <utility>

namespace bgcrodr::detail {

namespace fs = std::filesystem;

AtomicFile::AtomicFile(const std::string& path) : path_(path) {
  std::error_code ignored;
  if (fs::is_directory(path, ignored)) fail(EISDIR);
  if (!isStream(path)) {
    // A link stays a link: the file it names is the one replaced.
    if (fs::is_symlink(path, ignored) && fs::exists(path, ignored)) path_ = fs::canonical(path);
    temporary_ = path_ + "." + std::to_string(getpid()) + ".tmp";
  }
  file_ =
      temporary_.empty() ? std::fopen(path_.c_str(), "ab") : std::fopen(temporary_.c_str(), "wb");
  if (file_ == nullptr) fail(errno);
}

AtomicFile::~AtomicFile() {
  if (file_ != nullptr) std::fclose(file_);
  if (!temporary_.empty()) std::remove(temporary_.c_str());
}

void AtomicFile::write(const void* data, std::size_t bytes) {
  if (bytes > 0 && std::fwrite(data, 1, bytes, file_) != bytes) fail(errno);
}

void AtomicFile::close() {
  if (std::fflush(file_) != 0 || (!temporary_.empty() && fsync(fileno(file_)) != 0)) fail(errno);
  if (std::fclose(std::exchange(file_, nullptr)) != 0) fail(errno);
}

// A link fails where a rename would replace. Some file systems have no links.
void AtomicFile::commitAsNew() {
  close();
  if (link(temporary_.c_str(), path_.c_str()) == 0) return;
  if (access(path_.c_str(), F_OK) == 0) fail(EEXIST);
  if (std::rename(temporary_.c_str(), path_.c_str()) != 0) fail(errno);
}

void AtomicFile::commit() {
  close();
  if (!temporary_.empty() && std::rename(temporary_.c_str(), path_.c_str()) != 0) fail(errno);
  temporary_.clear();
}

void AtomicFile::fail(int error) const {
  throw std::runtime_error(path_ + ": cannot write: " + std::strerror(error));
}

bool isStream(const std::string& path) {
  std::error_code ignored;
  return fs::is_other(path, ignored) || path.rfind("/dev/std", 0) == 0;
}

void writeFile(const std::string& path, std::string_view text) {
  AtomicFile file(path);
  file.write(text);
  file.commit();
}

}  // namespace bgcrodr::detail
