set(BGCRODR_PCM_DIR "" CACHE PATH "A source tree of Intel PCM in which libpcm has been built")

# Tables, timing and counters, which have tests of their own.
add_library(
  bgcrodr-measure STATIC
  Csv.cpp Results.cpp kernels/Measurement.cpp
  counters/Callgrind.cpp counters/Counters.cpp counters/Events.cpp counters/Pcm.cpp
  counters/PerfEvent.cpp counters/SelfCheck.cpp)
target_include_directories(bgcrodr-measure PUBLIC .)
target_link_libraries(bgcrodr-measure PUBLIC bgcrodr-driver)

add_executable(
  bgcrodr-perf
  Runs.cpp main.cpp
  bench/Basis.cpp bench/Coupled.cpp bench/Drawn.cpp bench/Multigrid.cpp bench/Reader.cpp bench/Scaling.cpp
  bench/Short.cpp bench/Solvers.cpp bench/Thyra.cpp
  kernels/Sweep.cpp kernels/TpetraSubject.cpp kernels/TunedSubject.cpp
  study/Studies.cpp)
target_link_libraries(bgcrodr-perf PRIVATE bgcrodr-measure)
set_source_files_properties(bench/Multigrid.cpp bench/Thyra.cpp PROPERTIES COMPILE_OPTIONS -O1)
if(BGCRODR_HAS_EPETRA)
  target_sources(bgcrodr-perf PRIVATE kernels/EpetraSubject.cpp)
endif()
if(TARGET coupled)
  target_link_libraries(bgcrodr-perf PRIVATE coupled)
  target_compile_definitions(bgcrodr-perf PRIVATE BGCRODR_HAS_COUPLED)
endif()
bgcrodr_unite_folders(bgcrodr-perf)
set_target_properties(bgcrodr-perf PROPERTIES UNITY_BUILD ON)

find_path(BGCRODR_PFM_INCLUDE perfmon/pfmlib_perf_event.h)
find_library(BGCRODR_PFM_LIBRARY pfm)
if(BGCRODR_PFM_INCLUDE AND BGCRODR_PFM_LIBRARY)
  target_include_directories(bgcrodr-measure SYSTEM PUBLIC ${BGCRODR_PFM_INCLUDE})
  target_compile_definitions(bgcrodr-measure PUBLIC BGCRODR_HAS_LIBPFM)
  target_link_libraries(bgcrodr-measure PUBLIC ${BGCRODR_PFM_LIBRARY})
endif()

if(BGCRODR_PCM_DIR)
  find_package(Threads REQUIRED)
  find_path(BGCRODR_PCM_INCLUDE cpucounters.h HINTS ${BGCRODR_PCM_DIR} PATH_SUFFIXES src REQUIRED)
  find_library(BGCRODR_PCM_LIBRARY NAMES libpcm.a pcm HINTS ${BGCRODR_PCM_DIR}
               PATH_SUFFIXES build/lib build/src lib REQUIRED)
  target_include_directories(bgcrodr-measure SYSTEM PRIVATE ${BGCRODR_PCM_INCLUDE})
  target_link_libraries(bgcrodr-measure PRIVATE ${BGCRODR_PCM_LIBRARY} Threads::Threads)
  # PCM_USE_PERF changes the layout of PCM's classes, and its Linux build sets it.
  set_source_files_properties(counters/Pcm.cpp
                              PROPERTIES COMPILE_DEFINITIONS "BGCRODR_HAS_PCM;PCM_USE_PERF")
endif()
