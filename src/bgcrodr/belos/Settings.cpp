#include "bgcrodr/belos/Settings.hpp"

#include <BelosTypes.hpp>
#include <Teuchos_Array.hpp>
#include <Teuchos_FancyOStream.hpp>
#include <iostream>
#include <tuple>

#include "bgcrodr/config/Conversions.hpp"
#include "bgcrodr/config/ParameterTable.hpp"
#include "bgcrodr/support/Text.hpp"

namespace bgcrodr::detail {
namespace {

constexpr const char* kStream = "Output Stream";
constexpr const char* kSublist = "Orthogonalization Parameters";
constexpr const char* kUserTests = "User Status Tests";

static_assert(Belos::Warnings == 1 && Belos::IterationDetails == 2 && Belos::OrthoDetails == 4 &&
                  Belos::FinalSummary == 8 && Belos::TimingDetails == 16 &&
                  Belos::StatusTestDetails == 32 && Belos::Debug == 64 && Belos::Brief == 1 &&
                  Belos::User == 2,
              "config/Conversions knows these numbers");

template <class... Types>
std::optional<std::string> numberText(const Teuchos::any& value) {
  std::optional<std::string> text;
  const auto attempt = [&](auto sample) {
    using T = decltype(sample);
    if (value.type() != typeid(T)) return;
    text = formatNumber(static_cast<double>(Teuchos::any_cast<T>(value)));
  };
  (attempt(Types()), ...);
  return text;
}

template <class T>
std::string arrayText(const Teuchos::any& value) {
  const auto& array = Teuchos::any_cast<Teuchos::Array<T>>(value);
  return toText(std::vector<double>(array.begin(), array.end()));
}

Teuchos::ParameterEntry toEntry(const Value& value) {
  return std::visit(
      [](const auto& plain) {
        if constexpr (std::is_same_v<decltype(plain), const std::vector<double>&>) {
          return Teuchos::ParameterEntry(Teuchos::Array<double>(plain));
        } else {
          return Teuchos::ParameterEntry(plain);
        }
      },
      value);
}

[[noreturn]] void rejectName(const std::string& name, const std::vector<std::string>& valid) {
  throw Teuchos::Exceptions::InvalidParameterName("Block GCRODR: unknown parameter \"" + name +
                                                  "\"; did you mean \"" + nearest(name, valid) +
                                                  "\"?");
}

[[noreturn]] void rejectType(const std::string& name, const Teuchos::ParameterEntry& entry,
                             const std::string& accepts) {
  throw Teuchos::Exceptions::InvalidParameterType("Block GCRODR: parameter \"" + name +
                                                  "\" has type " + entry.getAny().typeName() +
                                                  " but must be " + accepts);
}

std::vector<std::string> validNames() {
  std::vector<std::string> names = parameterNames();
  names.insert(names.end(), {kStream, kSublist, kUserTests});
  return names;
}

void setOption(const std::string& name, const Teuchos::ParameterEntry& entry, Options& options) {
  for (const Parameter& parameter : parameterTable()) {
    if (parameter.name != name) continue;
    const std::optional<std::string> text = entryText(entry);
    if (!text) rejectType(name, entry, parameter.accepts);
    try {
      return parameter.set(*text, options);
    } catch (const std::invalid_argument& error) {
      throw Teuchos::Exceptions::InvalidParameterValue("Block GCRODR: " +
                                                       std::string(error.what()));
    }
  }
  rejectName(name, validNames());
}

// The table's name for an entry of `list`; empty if the entry has no effect.
std::string ownName(const std::string& name, const Teuchos::ParameterList& list) {
  if (std::count(kWithoutEffect.begin(), kWithoutEffect.end(), name) > 0) return {};
  // MINRES's list marks the length of a cycle as unused.
  if (name == "Num Blocks" && list.isType<int>(name) && list.get<int>(name) == -1 &&
      list.isType<int>("Block Size") && list.get<int>("Block Size") == 1)
    return {};
  for (const Alias& alias : kAliases) {
    if (name != alias.name) continue;
    const bool isOff = entryText(list.getEntry(name)) == "false";
    return isOff && list.isParameter(alias.meaning) ? "" : alias.meaning;
  }
  return name;
}

Teuchos::RCP<std::ostream> readStream(const Teuchos::ParameterEntry& entry) {
  using Fancy = Teuchos::RCP<Teuchos::FancyOStream>;
  if (entry.isType<Fancy>()) return Teuchos::getValue<Fancy>(entry);
  if (!entry.isType<Teuchos::RCP<std::ostream>>()) rejectType(kStream, entry, "RCP<std::ostream>");
  return Teuchos::getValue<Teuchos::RCP<std::ostream>>(entry);
}

// The entries that Belos's three orthogonalization managers share, as numbers.
void mergeSublist(const Teuchos::ParameterEntry& entry, Teuchos::ParameterList& target) {
  if (!entry.isList()) rejectType(kSublist, entry, "a sublist");
  const std::vector<std::string> valid = {"maxNumOrthogPasses", "blkTol", "depTol", "singTol"};
  for (const auto& pair : Teuchos::getValue<Teuchos::ParameterList>(entry)) {
    const auto& [name, item] = std::tie(pair.first, pair.second);
    if (std::find(valid.begin(), valid.end(), name) == valid.end()) rejectName(name, valid);
    double value = 0;
    if (!nonNegativeNumber().read(entryText(item).value_or(""), value)) {
      rejectType(name, item, nonNegativeNumber().accepts);
    }
    target.set(name, value);
  }
}

}  // namespace

std::optional<std::string> entryText(const Teuchos::ParameterEntry& entry) {
  const Teuchos::any& value = entry.getAny();
  if (entry.isType<std::string>()) return Teuchos::any_cast<std::string>(value);
  if (entry.isType<bool>()) return Teuchos::any_cast<bool>(value) ? "true" : "false";
  if (entry.isType<Teuchos::Array<double>>()) return arrayText<double>(value);
  if (entry.isType<Teuchos::Array<float>>()) return arrayText<float>(value);
  if (entry.isType<Teuchos::Array<int>>()) return arrayText<int>(value);
  return numberText<short, int, long, long long, unsigned, unsigned long, unsigned long long, float,
                    double, Belos::MsgType, Belos::OutputType>(value);
}

Settings::Settings(bool singlePrecision)
    : singlePrecision(singlePrecision), stream(Teuchos::rcpFromRef(std::cout)) {
  if (singlePrecision) options.tolerance = Options::kSinglePrecisionTolerance;
}

Settings Settings::merged(const Teuchos::ParameterList& list) const {
  Settings result = *this;
  // This is Pseudoblock GMRES's list, which implies that there is no explicit test.
  if (list.isParameter(kUserTests) && list.isParameter("Deflation Quorum"))
    result.options.explicitResidualTest = false;
  for (const auto& pair : list) {
    const auto& [name, entry] = std::tie(pair.first, pair.second);
    if (name == kStream) {
      result.stream = readStream(entry);
      if (result.stream.is_null()) result.stream = Teuchos::rcp(new Teuchos::oblackholestream());
    } else if (name == kSublist) {
      mergeSublist(entry, result.orthogonalization);
    } else if (name == kUserTests) {
      if (!entry.isList()) rejectType(kUserTests, entry, "a sublist");
      result.userTests = Teuchos::getValue<Teuchos::ParameterList>(entry);
    } else if (const std::string own = ownName(name, list); !own.empty()) {
      setOption(own, entry, result.options);
    }
  }
  return result;
}

Settings Settings::mergedTolerantly(const Teuchos::ParameterList& list) const {
  Settings result = *this;
  Teuchos::ParameterList ours = list;
  const std::vector<std::string> valid = validNames();
  for (const auto& pair : list) {
    const std::string name = ownName(pair.first, list);
    const auto isClose = [&](const std::string& known) { return resembles(name, known); };
    if (name.empty() || std::count(valid.begin(), valid.end(), name) > 0) continue;
    if (isFirstList && std::none_of(valid.begin(), valid.end(), isClose))
      result.foreign.insert(name);
    if (result.foreign.count(name) > 0) ours.remove(name);
  }
  if (isFirstList) result.listName = list.name();
  result.isFirstList = isFirstList && list.numParams() == 0;
  return result.merged(ours);
}

Teuchos::RCP<Teuchos::ParameterList> Settings::toList() const {
  auto list = Teuchos::parameterList("Block GCRODR");
  for (const Parameter& parameter : parameterTable()) {
    Teuchos::ParameterEntry entry = toEntry(parameter.get(options));
    // Belos keeps numbers in the scalar's magnitude type.
    if (singlePrecision && entry.isType<double>()) {
      entry.setValue(static_cast<float>(Teuchos::getValue<double>(entry)));
    }
    entry.setDocString(parameter.meaning);
    list->setEntry(parameter.name, entry);
  }
  list->set(kStream, stream, "Where output goes.");
  list->sublist(kSublist).setParameters(orthogonalization).disableRecursiveValidation();
  list->sublist(kUserTests).setParameters(userTests).disableRecursiveValidation();
  return list;
}

}  // namespace bgcrodr::detail
