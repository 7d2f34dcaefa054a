set(BGCRODR_PCM_DIR "" CACHE PATH "A source tree of Intel PCM in which libpcm has been built")

add_executable(
  bgcrodr-perf
  Csv.cpp Results.cpp Runs.cpp main.cpp
  bench/Basis.cpp bench/Drawn.cpp bench/Reader.cpp bench/Scaling.cpp bench/Solvers.cpp
  counters/Callgrind.cpp counters/Counters.cpp counters/Pcm.cpp counters/PerfEvent.cpp
  kernels/Measurement.cpp kernels/Sweep.cpp kernels/TpetraSubject.cpp kernels/TunedSubject.cpp
  study/Studies.cpp)
target_include_directories(bgcrodr-perf PRIVATE .)
target_link_libraries(bgcrodr-perf PRIVATE bgcrodr-driver)
if(BGCRODR_HAS_EPETRA)
  target_sources(bgcrodr-perf PRIVATE kernels/EpetraSubject.cpp)
endif()

if(BGCRODR_PCM_DIR)
  find_package(Threads REQUIRED)
  find_path(BGCRODR_PCM_INCLUDE cpucounters.h HINTS ${BGCRODR_PCM_DIR} PATH_SUFFIXES src REQUIRED)
  find_library(BGCRODR_PCM_LIBRARY NAMES libpcm.a pcm HINTS ${BGCRODR_PCM_DIR}
               PATH_SUFFIXES build/lib build/src lib REQUIRED)
  target_include_directories(bgcrodr-perf SYSTEM PRIVATE ${BGCRODR_PCM_INCLUDE})
  target_link_libraries(bgcrodr-perf PRIVATE ${BGCRODR_PCM_LIBRARY} Threads::Threads)
  # PCM_USE_PERF changes the layout of PCM's classes, and its Linux build sets it.
  set_source_files_properties(counters/Pcm.cpp
                              PROPERTIES COMPILE_DEFINITIONS "BGCRODR_HAS_PCM;PCM_USE_PERF")
endif()
