#pragma once

#include <fstream>
#include <string>
#include <utility>

namespace bgcrodr::perf {

/// Puts a setting of the kernel back, if it has changed while this lived.
class KeptSetting {
 public:
  explicit KeptSetting(std::string path) : path_(std::move(path)), value_(read()) {}
  KeptSetting(const KeptSetting&) = delete;
  KeptSetting& operator=(const KeptSetting&) = delete;
  ~KeptSetting() {
    if (!value_.empty() && read() != value_) std::ofstream(path_) << value_ << '\n';
  }

 private:
  std::string read() const {
    std::string value;
    std::ifstream(path_) >> value;
    return value;
  }

  std::string path_;
  std::string value_;
};

}  // namespace bgcrodr::perf
