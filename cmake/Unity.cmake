# Where a target's UNITY_BUILD is on, its sources of one folder are compiled as one, which reads their
# headers once. The kernels stay apart, since Highway includes each of them again.
function(bgcrodr_unite_folders target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP
                                             UNITY_BUILD_CODE_AFTER_INCLUDE "#undef BGCRODR_INSTANTIATE")
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)  # It takes an included source for a header.
    set_target_properties(${target} PROPERTIES UNITY_BUILD_CODE_BEFORE_INCLUDE
                                               "#pragma GCC diagnostic ignored \"-Wsubobject-linkage\"")
  endif()
  get_target_property(sources ${target} SOURCES)
  list(FILTER sources INCLUDE REGEX "/.*\\.cpp$")
  list(FILTER sources EXCLUDE REGEX "/kernels/[^/]*$|/MueLuSymbols\\.cpp$")
  foreach(source IN LISTS sources)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()
