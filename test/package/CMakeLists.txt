# A user's project. With SOURCE it fetches the library from that git repository; else it finds it.
cmake_minimum_required(VERSION 3.22)
project(consumer CXX)

if(SOURCE)
  include(FetchContent)
  FetchContent_Declare(bgcrodr GIT_REPOSITORY file://${SOURCE} GIT_TAG main)
  FetchContent_MakeAvailable(bgcrodr)
  if(TARGET bgcrodr-cli OR TARGET core-tests)
    message(FATAL_ERROR "A fetched library must come without tools and tests")
  endif()
else()
  find_package(bgcrodr 1.0 REQUIRED)
endif()

add_executable(consumer tpetra.cpp)
target_link_libraries(consumer PRIVATE bgcrodr::bgcrodr)
