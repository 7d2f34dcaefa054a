# The core and the readers once more, under ASan and UBSan. With Clang, BGCRODR_LIBFUZZER makes
# fuzz-readers a libFuzzer program.
option(BGCRODR_LIBFUZZER "Build fuzz-readers for libFuzzer" OFF)
set(sanitizers -fsanitize=address,undefined -fno-sanitize=vptr -fno-sanitize-recover=all)

add_library(sanitized STATIC ${BGCRODR_CORE_SOURCES} ${BGCRODR_IO_SOURCES})
target_include_directories(sanitized PUBLIC $<TARGET_PROPERTY:bgcrodr,INCLUDE_DIRECTORIES>)
get_target_property(definitions bgcrodr-core COMPILE_DEFINITIONS)
list(REMOVE_ITEM definitions BGCRODR_WITHOUT_MPI)
list(TRANSFORM definitions REPLACE "HWY_AVX3_DL" "HWY_AVX3_DL|HWY_AVX3")
target_compile_definitions(sanitized PRIVATE ${definitions})
target_compile_options(sanitized PUBLIC -O0 -g1 ${sanitizers})
# The kernels have loops that exist only in an optimized build. For these UBSan takes too long to compile,
# and AVX-512 runs the same source as AVX2.
set(kernels ${BGCRODR_CORE_SOURCES})
list(FILTER kernels INCLUDE REGEX "/kernels/")
# With its checks as calls, GCC compiles the unrolled loops four times as fast.
set(options -O1 -g0 -fno-sanitize=undefined -fno-sanitize-address-use-after-scope
            $<$<CXX_COMPILER_ID:GNU>:--param=asan-instrumentation-with-call-threshold=0>)
set_source_files_properties(${kernels} PROPERTIES COMPILE_OPTIONS "${options}")
target_link_options(sanitized PUBLIC ${sanitizers})
target_link_libraries(sanitized PUBLIC bgcrodr::Belos MPI::MPI_CXX bgcrodr::lapacke ZLIB::ZLIB
                                       LibArchive::LibArchive pugixml::pugixml ${CMAKE_DL_LIBS})
set_target_properties(sanitized PROPERTIES EXPORT_COMPILE_COMMANDS OFF UNITY_BUILD ON)
bgcrodr_unite_folders(sanitized)

add_executable(sanitized-tests core/Harness.cpp core/SanitizerTest.cpp)
target_link_libraries(sanitized-tests PRIVATE test-main core-test-objects sanitized)
set_target_properties(sanitized-tests PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
bgcrodr_add_test(sanitized-core 1 $<TARGET_FILE:sanitized-tests>
                 --gtest_filter=-*/Imgs:*/Dgks:*/Icgs:*/FullBlocks:*/Hybrid:*/Enlarged:*/Largest:*/Ritz:*/Mixed:*/RightHandSide:*/SingleF*:*/LeftS*:Choices*:*.BlindSketch*:Property/0.*:Property/2.*:Property/3.*:*OnMemory*:AutomaticPrecision.Leaves*:AutomaticPrecision.ChangesBack*:Ranks*:Inexact*:SingularShift*:BoundThreads*:WithTraps.NoRow*)

set_tests_properties(sanitized-core PROPERTIES COST 800)

add_executable(fuzz-readers io/Fuzz.cpp)
target_link_libraries(fuzz-readers PRIVATE sanitized)
if(BGCRODR_LIBFUZZER)
  target_compile_options(sanitized PUBLIC -O1 -fsanitize=fuzzer-no-link)
  target_link_options(fuzz-readers PRIVATE -fsanitize=fuzzer)
  target_compile_definitions(fuzz-readers PRIVATE BGCRODR_LIBFUZZER)
endif()
file(GLOB corpus CONFIGURE_DEPENDS data/fuzz/*)
bgcrodr_add_test(sanitized-readers 1 $<TARGET_FILE:fuzz-readers> ${corpus})

set_tests_properties(sanitized-core sanitized-readers PROPERTIES LABELS slow)
