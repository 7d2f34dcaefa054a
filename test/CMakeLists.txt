find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
find_package(ZLIB REQUIRED)
find_package(pugixml REQUIRED)
option(BGCRODR_SANITIZED_TESTS "Build the core and the readers again with ASan and UBSan" ON)
option(BGCRODR_RELEASE_TESTS "Add the tests of packaging, and of further linkers and compilers" OFF)
# Debian's SciPy belongs to the system's interpreter.
find_program(BGCRODR_PYTHON python3 HINTS /usr/bin REQUIRED)

# Open MPI needs leave to run as root and on more ranks than cores; other MPIs ignore these.
# UCX would patch the code of ASan's munmap.
set(BGCRODR_TEST_ENVIRONMENT
    OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
    PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe PRTE_MCA_hwloc_default_binding_policy=none
    OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_pml=ob1
    OMPI_MCA_btl=self,vader OMPI_MCA_osc=^ucx OMPI_MCA_odls_base_sigkill_timeout=0 OPENBLAS_NUM_THREADS=1
    "RC_PARAMS=seed=1 max_success=100 noshrink=1" ASAN_OPTIONS=leak_check_at_exit=0
    PYTHONDONTWRITEBYTECODE=1 MPIEXEC=${MPIEXEC_EXECUTABLE} BGCRODR_BIN=${CMAKE_RUNTIME_OUTPUT_DIRECTORY}
    BGCRODR_HAS_EPETRA=${BGCRODR_HAS_EPETRA}
    CACHE INTERNAL "")

function(bgcrodr_add_test name ranks)
  if(ranks GREATER 1)
    set(launcher ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks})
  endif()
  add_test(NAME ${name} COMMAND ${launcher} ${ARGN} COMMAND_EXPAND_LISTS)
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${BGCRODR_TEST_ENVIRONMENT}" TIMEOUT 900
                                          PROCESSORS ${ranks})
endfunction()

function(bgcrodr_add_to_quick folder)
  get_directory_property(targets DIRECTORY ${folder} BUILDSYSTEM_TARGETS)
  list(FILTER targets EXCLUDE REGEX "^(quick|sanitized.*|fuzz-readers)$")
  foreach(target IN LISTS targets)
    add_dependencies(quick ${target})
  endforeach()
  get_directory_property(folders DIRECTORY ${folder} SUBDIRECTORIES)
  foreach(inner IN LISTS folders)
    bgcrodr_add_to_quick(${inner})
  endforeach()
endfunction()

add_library(test-support INTERFACE)
target_include_directories(test-support INTERFACE .)
target_compile_definitions(test-support INTERFACE BGCRODR_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(test-support INTERFACE GTest::gmock GTest::gtest)

# The tests' own code is quicker to compile than to optimize, and several files share one compile.
add_library(test-main OBJECT main.cpp)
target_link_libraries(test-main PRIVATE test-support bgcrodr)
add_library(
  core-test-objects OBJECT
  core/AnswersTest.cpp core/BasisTest.cpp core/BlockOperatorTest.cpp core/CheckpointTest.cpp core/ChoicesTest.cpp core/CycleTest.cpp
  core/DumpTest.cpp
  core/EnvironmentTest.cpp core/FailingWellTest.cpp core/FeaturesTest.cpp core/FieldsTest.cpp
  core/FloatingModesTest.cpp
  core/GuessTest.cpp core/HardBlocksTest.cpp core/HardSequencesTest.cpp core/HostSparseTest.cpp
  core/InexactTest.cpp core/KernelTest.cpp core/LedgerTest.cpp
  core/ManagerTest.cpp core/MemoryLimitTest.cpp core/NullSpaceTest.cpp core/OneColumnTest.cpp core/PageBufferTest.cpp
  core/PolicyTest.cpp core/PrecisionTest.cpp core/PropertyTest.cpp core/RanksTest.cpp core/RenewalTest.cpp
  core/ScaleTest.cpp
  core/PrivateMemberTest.cpp core/SequenceNameTest.cpp
  core/SmootherTest.cpp core/SummaryTest.cpp core/ThreadsTest.cpp core/UserTypesTest.cpp core/WorkspaceTest.cpp io/ReaderTest.cpp)
target_compile_options(core-test-objects PRIVATE -O0)
set_target_properties(core-test-objects PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 9)
target_compile_definitions(core-test-objects PUBLIC HAVE_TEUCHOS_COMPLEX=)
target_link_libraries(core-test-objects PRIVATE bgcrodr PUBLIC test-support rapidcheck ZLIB::ZLIB)

find_package(OpenMP COMPONENTS CXX)
if(OpenMP_CXX_FOUND)
  target_link_libraries(core-test-objects PUBLIC OpenMP::OpenMP_CXX)
endif()

add_executable(core-tests core/Harness.cpp)
target_compile_options(core-tests PRIVATE -O1)
target_link_libraries(core-tests PRIVATE test-main core-test-objects bgcrodr-io)
bgcrodr_add_test(core-1 1 $<TARGET_FILE:core-tests>)
bgcrodr_add_test(core-fresh 1 $<TARGET_FILE:core-tests> --gtest_filter=*InAFreshProcess*
                 --gtest_also_run_disabled_tests)
bgcrodr_add_test(core-2 2 $<TARGET_FILE:core-tests>
                 --gtest_filter=-Kernels*:DelayedBasis*:MatrixMarket*:HarwellBoeing*:Petsc*:Table*:ParameterXml*:*/Imgs:Property/0.*:Property/2.*)
set_tests_properties(core-2 PROPERTIES LABELS slow)
bgcrodr_add_test(core-4 4 $<TARGET_FILE:core-tests>
                 --gtest_filter=Hard*/Fused:Hard*/Sketched:Hard*/Single:Hard*/Icgs:Failing*/Sketched:Checkpoint*:Block*:Answers*/Entries:Answers*/NoEntriesLeft:Fields*)

# Two ranks with different OpenBLAS kernels, as on nodes of two generations.
function(add_unlike_test name program filter)
  set(one ${MPIEXEC_NUMPROC_FLAG} 1 env)
  set(command $<TARGET_FILE:${program}> --gtest_filter=${filter})
  bgcrodr_add_test(${name} 1 ${MPIEXEC_EXECUTABLE} ${one} OPENBLAS_CORETYPE=Nehalem ${command}
                   : ${one} OPENBLAS_CORETYPE=Prescott BGCRODR_TEST_BASELINE=1 ${command})
  set_tests_properties(${name} PROPERTIES PROCESSORS 2)
endfunction()
add_unlike_test(core-unlike core-tests Ranks*:Workspace.Generic*:Checkpoint.Resumes*:Manager.Iteration*)

add_executable(trilinos-tests trilinos/AccelerateTest.cpp trilinos/AgainstStockTest.cpp
                              trilinos/ComplexTpetraTest.cpp
                              trilinos/CopiesTest.cpp trilinos/ParallelTest.cpp trilinos/SequencesTest.cpp
                              trilinos/TpetraTest.cpp)
set_source_files_properties(trilinos/ComplexTpetraTest.cpp
                            PROPERTIES COMPILE_DEFINITIONS HAVE_TEUCHOS_COMPLEX=)
if(BGCRODR_HAS_EPETRA)
  target_sources(trilinos-tests PRIVATE trilinos/EpetraTest.cpp)
endif()
if(BGCRODR_HAS_STRATIMIKOS)
  target_sources(trilinos-tests PRIVATE trilinos/StratimikosTest.cpp trilinos/ThyraTreesTest.cpp)
endif()
bgcrodr_import_trilinos(MueLu)
if(TARGET bgcrodr::MueLu)
  target_sources(trilinos-tests PRIVATE trilinos/MultigridTest.cpp)
  target_compile_definitions(trilinos-tests PRIVATE BGCRODR_HAS_MUELU)
endif()
if(TARGET coupled)
  target_sources(trilinos-tests PRIVATE trilinos/TekoTest.cpp)
  target_link_libraries(trilinos-tests PRIVATE coupled)
endif()
target_compile_options(trilinos-tests PRIVATE -O0)
set_target_properties(trilinos-tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 5)
target_link_libraries(trilinos-tests PRIVATE test-main test-support bgcrodr-driver)
foreach(ranks 1 2)
  bgcrodr_add_test(trilinos-${ranks} ${ranks} $<TARGET_FILE:trilinos-tests>)
endforeach()
foreach(ranks 3 4)
  bgcrodr_add_test(preconditioners-${ranks} ${ranks} $<TARGET_FILE:trilinos-tests>
                   --gtest_filter=InParallel.*:Accelerated.*:WithTeko.*:*Ifpack*:*Ml*:*WrappedM*)
endforeach()
bgcrodr_add_test(preconditioners-9 9 $<TARGET_FILE:trilinos-tests>
                 --gtest_filter=InParallel.SchwarzIsFollowed*:InParallel.Repartitioned*:InParallel.OurIlu*)
set_tests_properties(preconditioners-4 preconditioners-9 PROPERTIES LABELS slow)

# The plugin exports one function, or else the loader would never let it go.
add_library(lifetime-plugin MODULE lifetime/Plugin.cpp)
target_link_libraries(lifetime-plugin PRIVATE bgcrodr)
target_link_options(lifetime-plugin PRIVATE
                    LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/lifetime/exports.map)
target_compile_options(lifetime-plugin PRIVATE -O0)
add_executable(lifetime lifetime/main.cpp)
target_link_libraries(lifetime PRIVATE bgcrodr::Belos MPI::MPI_CXX ${CMAKE_DL_LIBS})
bgcrodr_add_test(lifetime 1 $<TARGET_FILE:lifetime> $<TARGET_FILE:lifetime-plugin>)

# Kokkos 5 asks for C++20.
set(standard
    "$<IF:$<IN_LIST:cxx_std_20,$<TARGET_PROPERTY:trilinos-tests,COMPILE_FEATURES>>,20,${CMAKE_CXX_STANDARD}>")
foreach(order OURS_FIRST THEIRS_FIRST)
  bgcrodr_add_test(
    headers-${order} 1 ${CMAKE_CXX_COMPILER} -std=c++${standard} -fsyntax-only -w -D${order}
    -DOMPI_SKIP_MPICXX -I${CMAKE_CURRENT_SOURCE_DIR}
    "-I$<JOIN:$<TARGET_PROPERTY:trilinos-tests,INCLUDE_DIRECTORIES>,$<SEMICOLON>-I>"
    ${CMAKE_CURRENT_SOURCE_DIR}/trilinos/HeadersTest.cpp)
  set_tests_properties(headers-${order} PROPERTIES LABELS slow)
endforeach()

add_executable(counter-tests perf/CountersTest.cpp)
target_compile_options(counter-tests PRIVATE -O0)
target_link_libraries(counter-tests PRIVATE test-main test-support bgcrodr-measure)
foreach(ranks 1 4)
  bgcrodr_add_test(counters-${ranks} ${ranks} $<TARGET_FILE:counter-tests>)
endforeach()
if(BGCRODR_PFM_LIBRARY AND CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
  foreach(processor skx ivb_ep tmt amd64_fam19h_zen3)
    bgcrodr_add_test(counters-${processor} 1 env LIBPFM_FORCE_PMU=${processor}
                     $<TARGET_FILE:counter-tests> --gtest_filter=EventCodes.*)
  endforeach()
endif()

# add_tool_test(NAME CASES...) runs Python tests. The regression runs on shared matrices skip without them.
function(add_tool_test name)
  bgcrodr_add_test(${name} 1 ${BGCRODR_PYTHON} -m unittest -v ${ARGN})
  set_tests_properties(${name} PROPERTIES WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/tools)
endfunction()
add_tool_test(command-line test_cli)
add_tool_test(defaults test_defaults)
add_tool_test(files test_files)
add_tool_test(folders test_folders)
add_tool_test(layers test_layers)
add_tool_test(outputs test_outputs)
if(TARGET bgcrodr::MueLu)
  add_tool_test(multigrid test_multigrid)
endif()
add_tool_test(peers test_peers)
add_tool_test(perf-harness test_perf)
add_tool_test(regression test_regression.Generated)
add_tool_test(regression-shared test_regression.Shared)
set_tests_properties(regression-shared PROPERTIES SKIP_REGULAR_EXPRESSION "OK \\(skipped=")

if(BGCRODR_BUILD_REGISTER)
  bgcrodr_import_trilinos(Tpetra)
  add_library(stranger-object OBJECT preload/Stranger.cpp)
  target_compile_options(stranger-object PRIVATE -O0)
  target_link_libraries(stranger-object PUBLIC bgcrodr::Belos bgcrodr::Tpetra MPI::MPI_CXX)
  if(BGCRODR_HAS_EPETRA)
    target_compile_definitions(stranger-object PRIVATE HAS_EPETRA)
    target_link_libraries(stranger-object PUBLIC bgcrodr::Epetra)
  endif()
  add_executable(stranger)
  add_executable(stranger-linked)
  target_link_libraries(stranger PRIVATE stranger-object)
  target_link_libraries(stranger-linked PRIVATE stranger-object bgcrodr::register)
  add_tool_test(preload test_preload)
  set_property(TEST preload APPEND PROPERTY ENVIRONMENT BGCRODR_REGISTER=$<TARGET_FILE:bgcrodr-register>)
endif()

if(BGCRODR_BUILD_REGISTER AND TARGET bgcrodr-muelu)
  add_subdirectory(host)
endif()

# LAPACKE with 64-bit integers has other signatures.
bgcrodr_add_test(
  lapack-ilp64 1 ${CMAKE_CXX_COMPILER} -std=c++17 -fsyntax-only -DLAPACK_ILP64
  -I${PROJECT_SOURCE_DIR}/src -I${BGCRODR_LAPACKE_INCLUDE} -I${BGCRODR_CBLAS_INCLUDE}
  "-I$<JOIN:$<TARGET_PROPERTY:MPI::MPI_CXX,INTERFACE_INCLUDE_DIRECTORIES>,$<SEMICOLON>-I>" -DOMPI_SKIP_MPICXX
  ${PROJECT_SOURCE_DIR}/src/bgcrodr/dense/Algebra.cpp
  ${PROJECT_SOURCE_DIR}/src/bgcrodr/dense/InvariantSubspace.cpp)
set_tests_properties(lapack-ilp64 PROPERTIES LABELS slow)

add_subdirectory(python)

if(BGCRODR_RELEASE_TESTS)
  bgcrodr_add_test(trilinos-4 4 $<TARGET_FILE:trilinos-tests>)
  add_unlike_test(trilinos-unlike trilinos-tests *)
  # The core compiles for arm64 and with libc++, where the machine has those compilers.
  add_tool_test(portability test_portability)
  set_property(TEST portability APPEND PROPERTY ENVIRONMENT
               "BGCRODR_CORE_DEFINITIONS=$<JOIN:$<TARGET_PROPERTY:bgcrodr-core,COMPILE_DEFINITIONS>, >")
  bgcrodr_add_test(package 1 ${CMAKE_CURRENT_SOURCE_DIR}/package/run.sh ${PROJECT_BINARY_DIR})
  set_tests_properties(package PROPERTIES COST 1000)
  set_tests_properties(trilinos-4 trilinos-unlike portability package PROPERTIES LABELS release)
endif()

if(BGCRODR_SANITIZED_TESTS)
  include(Sanitized.cmake)
endif()
