#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <sstream>
#include <string>

#include "bgcrodr/support/Communicator.hpp"

namespace bgcrodr::test {

using testing::HasSubstr;

inline detail::Communicator world() { return detail::Communicator(MPI_COMM_WORLD); }

/// The message of the exception that `action` throws.
template <class Action>
std::string errorOf(Action action) {
  try {
    action();
  } catch (const std::exception& error) {
    return error.what();
  }
  return "(nothing was thrown)";
}

inline std::string contentsOf(const std::string& path) {
  std::ostringstream text;
  text << std::ifstream(path, std::ios::binary).rdbuf();
  return text.str();
}

/// A folder that all ranks share, removed with this object.
class TemporaryFolder {
 public:
  TemporaryFolder() {
    int id = getpid();
    world().broadcast(&id, sizeof(id));
    path_ = std::filesystem::temp_directory_path() / ("bgcrodr-test-" + std::to_string(id));
    if (world().rank() == 0) std::filesystem::create_directories(path_);
    world().barrier();
  }
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder() {
    world().barrier();
    std::error_code ignored;
    if (world().rank() == 0) std::filesystem::remove_all(path_, ignored);
  }

  std::string operator/(const std::string& name) const { return path_ / name; }

 private:
  std::filesystem::path path_;
};

}  // namespace bgcrodr::test
