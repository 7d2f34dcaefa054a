#include "Results.hpp"

#include <filesystem>
#include <fstream>
#include <iostream>
#include <sstream>

#include "Csv.hpp"
#include "bgcrodr/dense/BlasThreads.hpp"
#include "bgcrodr/support/Dispatch.hpp"
#include "bgcrodr/support/Text.hpp"
#include "driver/Outputs.hpp"

namespace bgcrodr::perf {
namespace {

std::string processorName() {
  std::ifstream info("/proc/cpuinfo");
  for (std::string line; std::getline(info, line);) {
    if (line.rfind("model name", 0) == 0 || line.rfind("CPU part", 0) == 0) {
      return std::string(detail::trim(line.substr(line.find(':') + 1)));
    }
  }
  return "unknown";
}

bool contains(const Json& row, const Json& key) {
  const auto entries = key.items();
  return std::all_of(entries.begin(), entries.end(),
                     [&](const auto& entry) { return row.at(entry.key()) == entry.value(); });
}

}  // namespace

Results::Results(Output output, std::vector<std::string> columns, const detail::Communicator& comm,
                 const Json& later)
    : output_(std::move(output)),
      columns_(std::move(columns)),
      comm_(comm),
      machine_({{"machine", comm.broadcast(processorName())},
                {"blas_kernel", comm.broadcast(detail::blasKernel())},
                {"instruction_set", comm.broadcast(toString(detail::kernels::instructionSet()))},
                {"ranks", comm.size()}}) {
  for (const auto& entry : machine_.items()) columns_.push_back(entry.key());
  for (const auto& entry : later.items()) columns_.push_back(entry.key());
  if (!output_.fresh) resume(later);
  write(false);
}

void Results::resume(const Json& later) {
  std::string text;
  if (comm_.rank() == 0 && std::filesystem::is_regular_file(output_.csv)) {
    std::ostringstream all;
    all << std::ifstream(output_.csv, std::ios::binary).rdbuf();
    text = all.str();
  }
  text = comm_.broadcast(text);
  if (text.empty()) return;
  const std::vector<std::vector<Json>> lines = parseCsv(text);
  std::vector<std::string> stored = columns_;
  if (!lines.empty() && lines[0].size() + later.size() == stored.size())
    stored.resize(lines[0].size());
  const bool fits = !lines.empty() && Json(lines[0]) == Json(stored) &&
                    std::all_of(lines.begin(), lines.end(),
                                [&](const auto& line) { return line.size() == stored.size(); });
  if (!fits) {
    throw std::runtime_error(output_.csv + ": holds another experiment's table; " +
                             "name another file, or replace it with --fresh");
  }
  for (std::size_t i = 1; i < lines.size(); ++i) {
    Json& row = rows_.emplace_back();
    for (std::size_t j = 0; j < columns_.size(); ++j) {
      row[columns_[j]] = j < stored.size() ? lines[i][j] : later.at(columns_[j]);
    }
  }
  say("resuming after the " + std::to_string(rows_.size()) + " rows of " + output_.csv +
      "; --fresh starts again");
}

const Json* Results::find(const Json& key) const {
  for (const Json& row : rows_) {
    if (contains(row, key) && contains(row, machine_)) return &row;
  }
  return nullptr;
}

void Results::add(const std::vector<Json>& rows) {
  for (const Json& given : rows) {
    const Json full = with(given, machine_);
    Json& row = rows_.emplace_back();
    for (const std::string& column : columns_) row[column] = full.value(column, Json());
  }
  keeper_.hold();
  keeper_.offer([&](bool isLast) { write(isLast); });
}

void Results::save() {
  keeper_.finish([&](bool isLast) { write(isLast); });
}

void Results::write(bool isLast) const {
  const bool writesCsv = driver::isToBeWritten(output_.csv, isLast, comm_);
  const bool writesJson = driver::isToBeWritten(output_.json, isLast, comm_);
  driver::together(comm_, [&] {
    if (comm_.rank() != 0) return;
    std::string text = csvLine({columns_.begin(), columns_.end()});
    for (const Json& row : rows_) {
      std::vector<Json> cells;
      cells.reserve(columns_.size());
      for (const std::string& column : columns_) cells.push_back(row.at(column));
      text += csvLine(cells);
    }
    if (writesCsv) detail::writeFile(output_.csv, text);
    if (writesJson) driver::writeJson(output_.json, with(machine_, {{"rows", rows_}}));
  });
}

void Results::say(const std::string& line) const {
  if (comm_.rank() == 0) std::cout << line << std::endl;
}

std::string brief(double value) {
  std::ostringstream text;
  text.precision(3);
  text << value;
  return text.str();
}

}  // namespace bgcrodr::perf
