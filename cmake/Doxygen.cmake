# The target `doxygen` writes a reference of the public headers to html/ in the build folder.
find_package(Doxygen QUIET)
if(NOT DOXYGEN_FOUND)
  return()
endif()
file(GLOB public_headers src/bgcrodr/*.hpp src/bgcrodr/adapters/Host*.hpp src/bgcrodr/adapters/?petraIlu.hpp
     src/bgcrodr/adapters/?petraOperators.hpp)
set(DOXYGEN_EXCLUDE_SYMBOLS bgcrodr::detail Belos)
set(DOXYGEN_EXTRACT_ALL YES)
set(DOXYGEN_JAVADOC_AUTOBRIEF YES)
set(DOXYGEN_QUIET YES)
set(DOXYGEN_STRIP_FROM_PATH ${PROJECT_SOURCE_DIR}/src)
set(DOXYGEN_STRIP_FROM_INC_PATH ${PROJECT_SOURCE_DIR}/src)
doxygen_add_docs(doxygen ${public_headers})
