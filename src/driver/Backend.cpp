#include "driver/Backend.hpp"

#include "bgcrodr/config/Settings.hpp"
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

std::string findName(const std::string& kind, const std::string& name,
                     const std::vector<std::string>& known) {
  for (const std::string& candidate : known) {
    if (detail::lowerCase(candidate) == detail::lowerCase(name)) return candidate;
  }
  throw std::invalid_argument("unknown " + kind + " " + io::excerpt(name) + "; did you mean \"" +
                              detail::nearest(name, known) +
                              "\"? Known: " + detail::join(known, ", "));
}

}  // namespace bgcrodr::driver
