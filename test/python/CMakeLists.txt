# The optimized module, on the core of this build, beside links to the package's own files.
execute_process(
  COMMAND ${BGCRODR_PYTHON} -c
          "import pybind11, sysconfig; print(sysconfig.get_path('include'), pybind11.get_include(), sep=';', end='')"
  OUTPUT_VARIABLE includes COMMAND_ERROR_IS_FATAL ANY)
set(BGCRODR_PYTHON_INCLUDES "${includes}" CACHE STRING "" FORCE)
if(NOT TARGET bgcrodr-python)
  add_subdirectory(${PROJECT_SOURCE_DIR}/python module)
endif()
set(site ${CMAKE_CURRENT_BINARY_DIR}/site)
set_target_properties(bgcrodr-python PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${site}/bgcrodr)
file(MAKE_DIRECTORY ${site}/bgcrodr)
file(GLOB files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/python/bgcrodr/*.py)
foreach(file IN LISTS files)
  cmake_path(GET file FILENAME name)
  file(CREATE_LINK ${file} ${site}/bgcrodr/${name} SYMBOLIC)
endforeach()

bgcrodr_add_test(python 1 env PYTHONPATH=${site} ${BGCRODR_PYTHON} -m unittest -v)
set_tests_properties(python PROPERTIES WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})

if(BGCRODR_RELEASE_TESTS)
  bgcrodr_add_test(python-pip 1 ${CMAKE_CURRENT_SOURCE_DIR}/run.sh ${BGCRODR_PYTHON}
                   $<$<BOOL:${BGCRODR_WARNINGS_AS_ERRORS}>:-Werror>)
  bgcrodr_add_test(python-conda 1 env PYTHONPATH=${site} ${CMAKE_CURRENT_SOURCE_DIR}/conda.sh ${BGCRODR_PYTHON})
  set_tests_properties(python-pip PROPERTIES LABELS release COST 900)
  set_tests_properties(python-conda PROPERTIES LABELS release SKIP_RETURN_CODE 77)
endif()
