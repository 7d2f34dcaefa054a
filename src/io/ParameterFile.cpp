#include "io/ParameterFile.hpp"

#include <Teuchos_StringInputSource.hpp>
#include <Teuchos_XMLObject.hpp>
#include <algorithm>
#include <climits>
#include <cstdlib>

#include "bgcrodr/config/Conversions.hpp"

namespace bgcrodr::io {
namespace {

constexpr std::size_t kDeepest = 16;

// Blanks out comments and declarations, keeping the lines, and evens out the letter case of tags.
std::string simplified(const Content& content) {
  std::string text(content.bytes());
  const std::string lower = detail::lowerCase(text);
  std::size_t depth = 0;
  for (std::size_t at = text.find('<'); at != std::string::npos; at = text.find('<', at + 1)) {
    const bool comment = text.compare(at, 4, "<!--") == 0;
    if (comment || text.compare(at, 2, "<?") == 0) {
      const std::size_t end = text.find(comment ? "-->" : "?>", at + 2);
      if (end == std::string::npos) break;
      std::replace_if(
          &text[at], &text[end + (comment ? 3 : 2)], [](char c) { return c != '\n'; }, ' ');
      continue;
    }
    const bool closes = text.compare(at, 2, "</") == 0;
    const std::size_t end = std::min(text.find_first_of(" \t\r\n>", at), text.size());
    std::copy(&lower[at], &lower[end], &text[at]);
    const std::size_t close = text.find('>', at);
    const bool empty = close != std::string::npos && text[close - 1] == '/';
    depth += closes ? (depth > 0 ? -1 : 0) : (empty ? 0 : 1);
    if (depth > kDeepest) throw InputError({content.path()}, "the lists are nested too deeply");
  }
  return text;
}

// Teuchos's parser keeps no positions, but elements come in the order of their opening tags.
class Walker {
 public:
  Walker(const std::string& text, const std::string& path) : text_(text), place_{path, 1} {}

  void visit(const Teuchos::XMLObject& element, bool isRoot) {  // NOLINT(misc-no-recursion)
    advance();
    if (element.getTag() == "parameterlist") {
      if (!isRoot) sublists_.push_back(attribute(element, "name", true));
      for (int i = 0; i < element.numChildren(); ++i) visit(element.getChild(i), false);
      if (!isRoot) sublists_.pop_back();
    } else if (element.getTag() == "parameter" && !isRoot) {
      found_.push_back({sublists_, attribute(element, "name", true),
                        attribute(element, "value", true), attribute(element, "type", false),
                        place_});
    } else if (element.getTag() != "validators" || isRoot) {
      throw InputError(place_,
                       "expected ParameterList or Parameter, not " + excerpt(element.getTag()));
    }
  }

  const Assignments& found() const { return found_; }

 private:
  void advance() {
    std::size_t next = text_.find('<', at_);
    while (next != std::string::npos && text_[next + 1] == '/') next = text_.find('<', next + 1);
    next = std::min(next, text_.size() - 1);
    for (; at_ <= next; ++at_) place_.line += text_[at_] == '\n' ? 1 : 0;
  }

  std::string attribute(const Teuchos::XMLObject& element, std::string name, bool needed) const {
    const std::string lower = name;
    for (char& letter : name) {  // name, Name, NAme, ... NAME
      if (element.hasAttribute(name)) break;
      letter = static_cast<char>(letter - 'a' + 'A');
    }
    if (element.hasAttribute(name)) return std::string(detail::trim(element.getAttribute(name)));
    if (needed) throw InputError(place_, "the attribute \"" + lower + "\" is missing");
    return {};
  }

  const std::string& text_;
  Place place_;
  std::size_t at_ = 0;
  std::vector<std::string> sublists_;
  Assignments found_;
};

// Teuchos's message has its own source position first, and "error at line N: cause" last.
InputError syntaxError(const std::string& path, const std::string& message) {
  const std::string marker = "error at line ";
  const std::size_t at = message.rfind(marker);
  if (at == std::string::npos) return {{path, 1}, "not well-formed XML"};
  const std::string tail = message.substr(at + marker.size());
  const std::string cause = tail.substr(std::min(tail.find(':') + 1, tail.size()));
  return {{path, std::strtol(tail.c_str(), nullptr, 10)},
          "not well-formed XML: " + std::string(detail::trim(cause))};
}

std::string guessType(const Assignment& assignment) {
  const std::string name = detail::lowerCase(assignment.name);
  const std::string value = detail::lowerCase(assignment.value);
  if (value == "true" || value == "false") return "bool";
  if (!detail::parseNumber(value)) return "string";
  // Real parameters of Ifpack and Ifpack2 that people give as whole numbers.
  for (const char* real : {"tolerance", "threshold", "damping", "relax value", "ilut level"}) {
    if (name.find(real) != std::string::npos) return "double";
  }
  return value.find_first_not_of("+-0123456789") == std::string::npos ? "int" : "double";
}

template <class T>
void convert(const Assignment& assignment, const detail::Conversion<T>& conversion,
             Teuchos::ParameterList& list) {
  T value{};
  if (!conversion.read(assignment.value, value)) {
    throw InputError(assignment.place, "parameter " + excerpt(assignment.name) + " is " +
                                           excerpt(assignment.value) + " but must be " +
                                           conversion.accepts);
  }
  list.set(assignment.name, value);
}

}  // namespace

Assignments readParameterXml(Content content) {
  content.decodeText();
  const std::string text = simplified(content);
  Teuchos::XMLObject root;
  try {
    root = Teuchos::StringInputSource(text).getObject();
  } catch (const std::exception& error) {
    throw syntaxError(content.path(), error.what());
  }
  if (root.isEmpty()) throw InputError({content.path(), 1}, "the file holds no ParameterList");
  Walker walker(text, content.path());
  walker.visit(root, true);
  return walker.found();
}

Assignment parseAssignment(const std::string& text, const std::string& origin) {
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos) throw InputError({origin}, excerpt(text) + " is not NAME=VALUE");
  Assignment assignment{
      {}, text.substr(0, equals), std::string(detail::trim(text.substr(equals + 1))), "", {origin}};
  for (std::size_t slash = 0; (slash = assignment.name.find('/')) != std::string::npos;) {
    assignment.sublists.emplace_back(detail::trim(assignment.name.substr(0, slash)));
    assignment.name.erase(0, slash + 1);
  }
  assignment.name = std::string(detail::trim(assignment.name));
  return assignment;
}

void assign(const Assignment& assignment, const Teuchos::ParameterEntry* model,
            Teuchos::ParameterList& list) {
  Teuchos::ParameterList* target = &list;
  for (const std::string& name : assignment.sublists) {
    if (target->isParameter(name) && !target->isSublist(name)) {
      throw InputError(assignment.place, excerpt(name) + " is not a sublist");
    }
    target = &target->sublist(name);
  }
  std::string type =
      model != nullptr ? model->getAny().typeName() : detail::lowerCase(assignment.type);
  if (type.empty()) type = guessType(assignment);
  if (type == "int" && assignment.name == "Verbosity") {
    convert(assignment, detail::verbosity(), *target);
  } else if (type == "int" && assignment.name == "Output Style") {
    convert(assignment, detail::outputStyle(), *target);
  } else if (type == "int") {
    convert(assignment, detail::integerFrom(INT_MIN), *target);
  } else if (type == "double" || type == "float") {
    convert(assignment, detail::anyNumber(), *target);
  } else if (type == "bool") {
    convert(assignment, detail::flag(), *target);
  } else {
    convert(assignment, detail::anyText(), *target);
  }
}

}  // namespace bgcrodr::io
