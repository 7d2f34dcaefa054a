#include "bgcrodr/belos/Environment.hpp"

#include <Teuchos_XMLParameterListCoreHelpers.hpp>
#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <mutex>
#include <sstream>
#include <stdexcept>

#include "bgcrodr/support/Communicator.hpp"
#include "bgcrodr/support/Text.hpp"

namespace bgcrodr::detail {
namespace {

constexpr const char* kVariable = "BGCRODR_OPTIONS";

std::string readText(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  const int error = !file ? errno : std::filesystem::is_directory(path) ? EISDIR : 0;
  if (error != 0)
    throw std::invalid_argument("\"" + path +
                                "\" is not NAME=VALUE, and no file: " + std::strerror(error));
  std::ostringstream text;
  text << file.rdbuf();
  if (text.str().find('\0') != std::string::npos)
    throw std::invalid_argument("\"" + path + "\" is binary or UTF-16; save it as UTF-8");
  const std::string mark = "\xEF\xBB\xBF";
  return text.str().substr(text.str().rfind(mark, 0) == 0 ? mark.size() : 0);
}

// Semicolons part a line's settings, and a # that starts a word starts a comment. A value in quotes
// may hold both.
std::vector<std::string> settingsIn(const std::string& line) {
  std::vector<std::string> settings(1);
  for (std::size_t at = 0; at < line.size(); ++at) {
    const char letter = line[at];
    const std::string_view sofar = trim(settings.back());
    const bool opensQuote =
        (letter == '"' || letter == '\'') && !sofar.empty() && sofar.back() == '=';
    const std::size_t close = opensQuote ? line.find(letter, at + 1) : std::string::npos;
    if (close != std::string::npos) {
      settings.back() += line.substr(at + 1, close - at - 1);
      at = close;
    } else if (letter == '#' && (sofar.empty() || line[at - 1] == ' ' || line[at - 1] == '\t')) {
      break;
    } else if (letter == ';') {
      settings.emplace_back();
    } else {
      settings.back() += letter;
    }
  }
  return settings;
}

Teuchos::ParameterList readSettings(std::string text) {
  std::replace(text.begin(), text.end(), '\r', '\n');
  Teuchos::ParameterList list;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    for (const std::string& setting : settingsIn(line)) {
      if (trim(setting).empty()) continue;
      const std::size_t equals = setting.find('=');
      if (equals == std::string::npos)
        throw std::invalid_argument("\"" + setting + "\" is not NAME=VALUE");
      list.set(std::string(trim(setting.substr(0, equals))),
               std::string(trim(setting.substr(equals + 1))));
    }
  }
  return list;
}

}  // namespace

std::shared_ptr<const Environment> Environment::current() {
  static std::mutex mutex;
  static std::shared_ptr<const Environment> last;
  const char* variable = std::getenv(kVariable);
  const std::string value = variable != nullptr ? variable : "";
  const std::lock_guard lock(mutex);
  std::error_code ignored;
  const bool mayBeEdited = !value.empty() && std::filesystem::is_regular_file(value, ignored);
  if (!last || last->value_ != value || mayBeEdited) last = std::make_shared<Environment>(value);
  return last;
}

Environment::Environment(const std::string& value) : value_(value) {
  if (trim(value).empty()) return;
  try {
    std::error_code ignored;
    const bool isFile =
        value.find('=') == std::string::npos || std::filesystem::exists(value, ignored);
    const std::string text = isFile ? readText(value) : value;
    const Teuchos::ParameterList list = trim(text).substr(0, 1) == "<"
                                            ? *Teuchos::getParametersFromXmlString(text)
                                            : readSettings(text);
    static_cast<void>(Settings(false).merged(list));
    list_ = list;
  } catch (const std::exception& error) {
    error_ = error.what();
  }
  std::vector<std::string> settings;
  for (const auto& entry : list_)
    settings.push_back(entry.first + " = " + entryText(entry.second).value_or("a sublist"));
  if (!settings.empty()) description_ = join(settings, "; ") + ": set by " + kVariable;
}

Settings Environment::onTopOf(const Settings& settings) const { return settings.merged(list_); }

void Environment::check(MPI_Comm comm) const {
  const Communicator ranks(comm);
  const std::string first = ranks.broadcast(description_);
  std::string error = ranks.firstError([&] {
    if (!error_.empty()) throw std::invalid_argument(error_);
  });
  if (error.empty() && !ranks.all(first == description_))
    error = "the ranks have different settings; pass it on to all, as with mpirun -x";
  if (!error.empty()) throw std::invalid_argument(std::string(kVariable) + ": " + error);
}

}  // namespace bgcrodr::detail
