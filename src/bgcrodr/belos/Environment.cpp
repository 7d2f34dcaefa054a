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

// Semicolons and line ends part the settings, and a line that starts with # is a comment.
Teuchos::ParameterList readSettings(std::string text) {
  std::replace(text.begin(), text.end(), '\r', '\n');
  Teuchos::ParameterList list;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    std::istringstream settings(trim(line).substr(0, 1) == "#" ? "" : line);
    for (std::string setting; std::getline(settings, setting, ';');) {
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
  if (!last || last->value_ != value) last = std::make_shared<Environment>(value);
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
