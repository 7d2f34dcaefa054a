#include "driver/Backend.hpp"

#include <climits>
#include <cmath>
#include <map>

#include "bgcrodr/ZeroPivot.hpp"
#include "bgcrodr/belos/Settings.hpp"
#include "bgcrodr/operators/Ilu.hpp"
#include "bgcrodr/support/Text.hpp"

namespace bgcrodr::driver {

Teuchos::ParameterList ourParameters(const io::Assignments& assignments) {
  const Teuchos::ParameterEntry text{std::string()};
  Teuchos::ParameterList list;
  for (const io::Assignment& assignment : assignments) {
    io::assign(assignment, &text, list);
    try {
      static_cast<void>(detail::Settings(false).merged(list));
    } catch (const std::exception& error) {
      throw io::InputError(assignment.place, error.what());
    }
  }
  return list;
}

Teuchos::ParameterList stockParameters(const io::Assignments& assignments,
                                       const Teuchos::ParameterList& valid) {
  std::vector<std::string> names;
  for (const auto& entry : valid) names.push_back(entry.first);
  Teuchos::ParameterList list;
  for (const io::Assignment& assignment : assignments) {
    const bool nested = !assignment.sublists.empty();
    const std::string& name = nested ? assignment.sublists[0] : assignment.name;
    if (!valid.isParameter(name)) {
      throw io::InputError(assignment.place, "unknown parameter " + io::excerpt(name) +
                                                 "; did you mean \"" +
                                                 detail::nearest(name, names) + "\"?");
    }
    io::assign(assignment, nested ? nullptr : valid.getEntryPtr(name), list);
  }
  return list;
}

Teuchos::ParameterList preconditionerParameters(const io::Assignments& assignments) {
  Teuchos::ParameterList list;
  for (const io::Assignment& assignment : assignments) io::assign(assignment, nullptr, list);
  return list;
}

namespace {

std::optional<int> wholeNumber(const std::string& text) {
  const double number = detail::parseNumber(text).value_or(-1);
  const bool isWhole = number >= 0 && number <= INT_MAX && number == std::floor(number);
  return isWhole ? std::optional(static_cast<int>(number)) : std::nullopt;
}

// Ifpack2 does not read Ifpack's name, nor Ifpack that of Ifpack2.
std::optional<int> levelOfFill(const io::Assignment& assignment, bool usesEpetra) {
  const char* name = usesEpetra ? "fact: level-of-fill" : "fact: iluk level-of-fill";
  const bool isLevel =
      assignment.name == "fact: iluk level-of-fill" || assignment.name == "fact: level-of-fill";
  const std::optional<int> level = wholeNumber(assignment.value);
  return isLevel && (level == 0 || assignment.name == name) ? level : std::nullopt;
}

std::optional<IluSettings> restrictedSchwarz(const io::Assignments& assignments) {
  IluSettings settings;
  bool hasRiluk = false;
  for (const io::Assignment& assignment : assignments) {
    const std::string list = detail::join(assignment.sublists, "/");
    const std::string& name = assignment.name;
    std::optional<int> number;
    if (list == "inner preconditioner parameters" || list == "subdomain solver parameters") {
      number = levelOfFill(assignment, false);
      settings.level = number.value_or(0);
    } else if (list.empty() && name == "schwarz: overlap level") {
      number = wholeNumber(assignment.value);
      settings.overlap = number.value_or(0);
    }
    const bool isSolver = name == "inner preconditioner name" || name == "subdomain solver name";
    const bool isRiluk = list.empty() && isSolver && assignment.value == "RILUK";
    const bool isRestricted = name == "schwarz: combine mode" && assignment.value == "ZERO";
    if (!number && !isRiluk && !isRestricted) return std::nullopt;
    hasRiluk = hasRiluk || isRiluk;
  }
  return hasRiluk ? std::optional(settings) : std::nullopt;
}

}  // namespace

std::optional<IluSettings> plainIlu(const Request& request) {
  const std::string type = detail::lowerCase(request.preconditioner);
  if (type == "schwarz" && !request.usesEpetra)
    return restrictedSchwarz(request.preconditionerParameters);
  if (type != "riluk") return std::nullopt;
  IluSettings settings;
  for (const io::Assignment& assignment : request.preconditionerParameters) {
    const std::optional<int> level = levelOfFill(assignment, request.usesEpetra);
    if (!level || !assignment.sublists.empty()) return std::nullopt;
    settings.level = *level;
  }
  return settings;
}

std::vector<std::string> unknownParameters(
    const Teuchos::ParameterList& list,  // NOLINT(misc-no-recursion)
    const Teuchos::ParameterList& valid) {
  std::vector<std::string> names;
  for (const auto& entry : valid) names.push_back(entry.first);
  std::vector<std::string> warnings;
  for (const auto& entry : list) {
    const bool isInner = entry.first == "inner preconditioner parameters" ||
                         entry.first == "subdomain solver parameters";
    if (isInner && entry.second.isList()) {
      for (std::string& inner : unknownParameters(list.sublist(entry.first), valid))
        warnings.push_back(std::move(inner));
    } else if (!entry.second.isUsed() && !entry.second.isList() &&
               !valid.isParameter(entry.first)) {
      warnings.push_back("the preconditioner does not know the parameter " +
                         io::excerpt(entry.first) + "; did you mean \"" +
                         detail::nearest(entry.first, names) + "\"?");
    }
  }
  return warnings;
}

std::string explainZeroPivot(const io::SparseMatrix& slice, const detail::Communicator& comm) {
  const Slice rows(slice.cols, comm);
  std::vector<int> places(slice.cols, -1);
  for (int i = 0; i < rows.count; ++i) places[rows.first + i] = i;
  std::vector<std::complex<double>> values(slice.values.size());
  for (std::size_t e = 0; e < values.size(); ++e) values[e] = slice.values[e];
  try {
    detail::Ilu<std::complex<double>>().factor(
        comm, {slice.rows, slice.starts.data(), slice.indices.data(), values.data()}, places,
        [&](int row) { return rows.first + row; });
  } catch (const ZeroPivot& pivot) {
    return std::string(pivot.what()) + ". That is row " + std::to_string(pivot.row + 1) +
           " counted from 1";
  }
  return {};
}

std::string findName(const std::string& kind, const std::string& name,
                     const std::vector<std::string>& known) {
  for (const std::string& candidate : known) {
    if (detail::lowerCase(candidate) == detail::lowerCase(name)) return candidate;
  }
  // Other packages' names are nearer in meaning than in spelling.
  static const std::map<std::string, std::string> kUsual = {
      {"ilu", "RILUK"},      {"ilu0", "RILUK"},
      {"ilu(0)", "RILUK"},   {"iluk", "RILUK"},
      {"bjacobi", "RILUK"},  {"jacobi", "DIAGONAL"},
      {"sor", "RELAXATION"}, {"gauss-seidel", "RELAXATION"},
      {"asm", "SCHWARZ"},    {"lu", "AMESOS2"},
      {"klu", "AMESOS2"},    {"amg", "MueLu"},
      {"gamg", "MueLu"},     {"ml", "MueLu"}};
  const auto usual = kUsual.find(detail::lowerCase(name));
  throw std::invalid_argument("unknown " + kind + " " + io::excerpt(name) + "; did you mean \"" +
                              detail::nearest(usual != kUsual.end() ? usual->second : name, known) +
                              "\"? Known: " + detail::join(known, ", "));
}

}  // namespace bgcrodr::driver
