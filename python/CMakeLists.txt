# The module bgcrodr._core. setup.py names the interpreter's and pybind11's headers.
set(BGCRODR_PYTHON_INCLUDES "" CACHE STRING "The folders of Python.h and pybind11")
set(BGCRODR_PYTHON_SUFFIX .so CACHE STRING "How the name of an extension module ends")

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(bgcrodr-python MODULE ${sources})
target_include_directories(bgcrodr-python SYSTEM PRIVATE ${BGCRODR_PYTHON_INCLUDES})
target_compile_definitions(bgcrodr-python PRIVATE BGCRODR_PYTHON_VERSION="${PROJECT_VERSION}")
target_link_libraries(bgcrodr-python PRIVATE bgcrodr::core)
target_link_options(bgcrodr-python PRIVATE $<$<PLATFORM_ID:Darwin>:LINKER:-undefined,dynamic_lookup>
                                           $<$<PLATFORM_ID:Linux>:LINKER:--exclude-libs,ALL>)
target_compile_options(bgcrodr-python PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O2>)
set_target_properties(bgcrodr-python PROPERTIES OUTPUT_NAME _core PREFIX "" SUFFIX ${BGCRODR_PYTHON_SUFFIX}
                                                CXX_VISIBILITY_PRESET hidden)
