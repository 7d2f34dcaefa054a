#pragma once

#include <string>
#include <vector>

#include "driver/Json.hpp"
#include "driver/Keeper.hpp"

namespace bgcrodr::perf {

using driver::Json;

struct Output {
  std::string csv;
  std::string json;
  bool fresh = false;  ///< Do not resume from the CSV file.
};

/// A table of measurements that survives interruption. Every row records the machine. All calls
/// are collective.
class Results {
 public:
  /// `later` has the columns that version 2 added, with their values in a file of version 1. They
  /// come last, after the machine's.
  Results(Output output, std::vector<std::string> columns, const detail::Communicator& comm,
          const Json& later = Json::object());

  /// The first row from this machine with all the entries of `key`, or null.
  const Json* find(const Json& key) const;

  /// Columns that a row lacks stay empty. The rows are saved together or not at all.
  void add(const std::vector<Json>& rows);
  void save();

  /// Prints a line on rank 0.
  void say(const std::string& line) const;

 private:
  void resume(const Json& later);
  void write(bool isLast) const;

  Output output_;
  std::vector<std::string> columns_;
  detail::Communicator comm_;
  Json machine_;
  std::vector<Json> rows_;
  driver::Keeper keeper_{comm_};
};

/// `base` with the entries of `more`.
inline Json with(Json base, const Json& more) {
  base.update(more);
  return base;
}

/// With three significant digits.
std::string brief(double value);

}  // namespace bgcrodr::perf
