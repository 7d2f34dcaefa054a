# The solver, which knows nothing of Trilinos or MPI. The sanitizer tests compile it again.
set(core
    basis/Arithmetic.cpp basis/Basis.cpp basis/GenericColumns.cpp basis/Operator.cpp basis/Staging.cpp
    basis/TunedColumns.cpp
    config/Conversions.cpp config/ParameterTable.cpp
    dense/Agreement.cpp dense/Algebra.cpp dense/BlasBuffer.cpp dense/BlasThreads.cpp dense/InvariantSubspace.cpp
    dense/LeastSquares.cpp
    fields/Couplings.cpp fields/Demands.cpp fields/Graph.cpp fields/Partition.cpp fields/Pools.cpp
    interface/Vectors.cpp
    support/Dispatch.cpp kernels/Dot.cpp kernels/Interleave.cpp kernels/Panels.cpp
    kernels/NodeBuilder.cpp kernels/NodeIlu.cpp kernels/Nodes.cpp kernels/Passes.cpp kernels/Sketch.cpp kernels/SliceBuilder.cpp
    kernels/Slices.cpp kernels/Sparse.cpp kernels/StripBuilder.cpp
    kernels/Strips.cpp kernels/Sums.cpp kernels/Update.cpp
    operators/Accelerator.cpp
    operators/BlockIlu.cpp operators/BlockMatrix.cpp operators/BlockOperator.cpp operators/BlockPipeline.cpp
    operators/CopyCheck.cpp
    operators/FillPattern.cpp operators/Halo.cpp operators/Ilu.cpp operators/Multigrid.cpp operators/NodeCopy.cpp
    operators/OneColumn.cpp operators/OperatorCopy.cpp operators/Overlap.cpp operators/OwnIlu.cpp
    operators/PassMatrix.cpp operators/Renumbering.cpp operators/Smoother.cpp operators/Tree.cpp
    operators/Wavefront.cpp
    policy/Attempts.cpp
    policy/Controller.cpp policy/CopyPolicy.cpp policy/Cost.cpp policy/GrowthTrials.cpp policy/GuessPolicy.cpp
    policy/Ledger.cpp policy/OpaquePolicy.cpp policy/PrecisionPolicy.cpp policy/Progress.cpp policy/Recovery.cpp
    policy/RenewalPolicy.cpp policy/SizePolicy.cpp policy/Sizes.cpp policy/SpacePolicy.cpp
    recycle/Checkpoint.cpp recycle/EarlierSolutions.cpp recycle/RecycleSpace.cpp recycle/Recycler.cpp
    recycle/Snapshots.cpp recycle/Strategies.cpp
    solver/BroadcastRanks.cpp solver/Capacity.cpp solver/Cycle.cpp solver/Dump.cpp solver/FieldJudge.cpp
    solver/FieldSurvey.cpp solver/Group.cpp solver/Guess.cpp solver/Judge.cpp solver/SequenceSolver.cpp
    solver/SetUp.cpp solver/Solution.cpp solver/Storage.cpp solver/Summary.cpp solver/Tally.cpp solver/Targets.cpp
    support/AtomicFile.cpp support/Communicator.cpp support/Digest.cpp support/FloatingModes.cpp support/Memory.cpp
    support/MemoryLimit.cpp support/Module.cpp recycle/RowGather.cpp support/SolveInHand.cpp support/Text.cpp
    support/Threads.cpp)
list(TRANSFORM core PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)

add_library(bgcrodr-core OBJECT ${core})
include(${PROJECT_SOURCE_DIR}/cmake/Unity.cmake)
bgcrodr_unite_folders(bgcrodr-core)
target_compile_features(bgcrodr-core PUBLIC cxx_std_17)
target_compile_definitions(bgcrodr-core PRIVATE BGCRODR_WITHOUT_MPI)
target_include_directories(bgcrodr-core PUBLIC ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(bgcrodr-core PUBLIC bgcrodr::lapacke ${CMAKE_DL_LIBS})
set_target_properties(bgcrodr-core PROPERTIES POSITION_INDEPENDENT_CODE ON UNITY_BUILD ON)

# Highway's headers, for the compiler's baseline, AVX2 and AVX-512. The kernels keep vectors in
# arrays, which scalable vectors do not allow.
find_path(BGCRODR_HIGHWAY_INCLUDE hwy/highway.h REQUIRED)
target_include_directories(bgcrodr-core SYSTEM PRIVATE ${BGCRODR_HIGHWAY_INCLUDE})
target_compile_definitions(
  bgcrodr-core PRIVATE HWY_IS_DEBUG_BUILD=0
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SSE4|HWY_AVX3_DL|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
find_path(BGCRODR_FAST_FLOAT_INCLUDE fast_float/fast_float.h REQUIRED)
target_include_directories(bgcrodr-core SYSTEM PRIVATE ${BGCRODR_FAST_FLOAT_INCLUDE})
# One file uses OpenMP. Its runtime is linked as a file, so that a program needs no OpenMP of its own.
find_package(OpenMP COMPONENTS CXX)
if(OpenMP_CXX_FOUND)
  separate_arguments(openmp_flags NATIVE_COMMAND "${OpenMP_CXX_FLAGS}")
  set_source_files_properties(support/Threads.cpp PROPERTIES COMPILE_OPTIONS "${openmp_flags}")
  target_link_libraries(bgcrodr-core PUBLIC ${OpenMP_CXX_LIBRARIES})
endif()
# An application's unoptimized build should still get fast kernels.
if(NOT CMAKE_BUILD_TYPE STREQUAL "Debug")
  set(optimization -O2)
endif()
target_compile_options(bgcrodr-core PRIVATE ${optimization})

# The same objects for one process, as the Python package links them.
add_library(bgcrodr-serial STATIC $<TARGET_OBJECTS:bgcrodr-core> support/SerialCommunicator.cpp)
add_library(bgcrodr::core ALIAS bgcrodr-serial)
target_compile_features(bgcrodr-serial PUBLIC cxx_std_17)
target_compile_definitions(bgcrodr-serial PUBLIC BGCRODR_WITHOUT_MPI)
target_include_directories(bgcrodr-serial PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/src>
                                                 $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(bgcrodr-serial PRIVATE bgcrodr::lapacke ${CMAKE_DL_LIBS} ${OpenMP_CXX_LIBRARIES})
set_target_properties(bgcrodr-serial PROPERTIES POSITION_INDEPENDENT_CODE ON EXPORT_NAME core
                                                OUTPUT_NAME bgcrodr-core)
