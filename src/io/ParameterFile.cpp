#include "io/ParameterFile.hpp"

#include <algorithm>
#include <climits>
#include <pugixml.hpp>

#include "bgcrodr/config/Conversions.hpp"
#include "bgcrodr/support/Text.hpp"

namespace bgcrodr::io {
namespace {

constexpr std::size_t kDeepest = 16;

// Tags and attributes may have any letter case.
class Walker {
 public:
  explicit Walker(const Content& content) : text_(content.bytes()), place_{content.path(), 1} {}

  /// Offsets must ascend.
  const Place& moveTo(std::ptrdiff_t offset) {
    for (; at_ < std::min<std::size_t>(offset, text_.size()); ++at_)
      place_.line += text_[at_] == '\n' ? 1 : 0;
    return place_;
  }

  void visit(const pugi::xml_node& element, bool isRoot) {  // NOLINT(misc-no-recursion)
    if (element.type() != pugi::node_element) return;
    moveTo(element.offset_debug());
    const std::string tag = detail::lowerCase(element.name());
    if (tag == "parameterlist") {
      if (!isRoot) sublists_.push_back(attribute(element, "name", true));
      if (sublists_.size() >= kDeepest) throw InputError(place_, "the lists are nested too deeply");
      for (const pugi::xml_node& child : element) visit(child, false);
      if (!isRoot) sublists_.pop_back();
    } else if (tag == "parameter" && !isRoot) {
      found_.push_back({sublists_, attribute(element, "name", true),
                        attribute(element, "value", true), attribute(element, "type", false),
                        place_});
    } else if (tag != "validators" || isRoot) {
      throw InputError(place_,
                       "expected ParameterList or Parameter, not " + excerpt(element.name()));
    }
  }

  const Assignments& found() const { return found_; }

 private:
  std::string attribute(const pugi::xml_node& element, const std::string& name, bool needed) const {
    const pugi::xml_attribute found = element.find_attribute(
        [&](const pugi::xml_attribute& one) { return detail::lowerCase(one.name()) == name; });
    if (found.empty() && needed)
      throw InputError(place_, "the attribute \"" + name + "\" is missing");
    return std::string(detail::trim(found.value()));
  }

  std::string_view text_;
  Place place_;
  std::size_t at_ = 0;
  std::vector<std::string> sublists_;
  Assignments found_;
};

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
  pugi::xml_document document;
  const pugi::xml_parse_result result = document.load_buffer(
      content.bytes().data(), content.bytes().size(), pugi::parse_default, pugi::encoding_utf8);
  Walker walker(content);
  if (!result) {
    throw InputError(walker.moveTo(result.offset),
                     "not well-formed XML: " + detail::lowerCase(result.description()));
  }
  for (const pugi::xml_node& root : document) walker.visit(root, true);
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
