# The tools. Their libraries are internal, and are not installed.
find_package(ZLIB REQUIRED)
find_package(LibArchive REQUIRED)
find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(pugixml REQUIRED)

set(io_sources
    Archive.cpp Content.cpp DealII.cpp DecimalComma.cpp Entries.cpp FortranFormat.cpp HarwellBoeing.cpp Hypre.cpp
    InputError.cpp MatrixMarket.cpp NumPy.cpp ParameterFile.cpp Petsc.cpp PetscText.cpp Read.cpp
    Table.cpp Triplets.cpp Write.cpp)
list(TRANSFORM io_sources PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/io/)
set(BGCRODR_IO_SOURCES ${io_sources} PARENT_SCOPE)
add_library(bgcrodr-io STATIC ${io_sources})
target_link_libraries(bgcrodr-io PUBLIC bgcrodr PRIVATE ZLIB::ZLIB LibArchive::LibArchive pugixml::pugixml)
target_include_directories(bgcrodr-io SYSTEM PRIVATE ${BGCRODR_FAST_FLOAT_INCLUDE})

# MueLu's set-up, which the tests of applications link too.
add_library(bgcrodr-multigrid OBJECT driver/Multigrid.cpp)
target_link_libraries(bgcrodr-multigrid PRIVATE bgcrodr)
set_target_properties(bgcrodr-multigrid PROPERTIES POSITION_INDEPENDENT_CODE ON)

add_library(
  bgcrodr-driver STATIC
  gallery/Banded.cpp gallery/ConvectionDiffusion3d.cpp gallery/DoubleGlazing.cpp gallery/Drawn.cpp gallery/Everyday.cpp
  gallery/Helmholtz.cpp gallery/Laplacian3d.cpp gallery/Mesh.cpp gallery/MeshSequences.cpp gallery/Newton.cpp gallery/Pressure.cpp
  gallery/RandomMedia.cpp gallery/TaylorHood.cpp gallery/TimeStepping.cpp
  driver/Backend.cpp driver/ComplexBackend.cpp driver/ComplexBlas.cpp driver/Program.cpp
  driver/Folder.cpp driver/Keeper.cpp driver/Outputs.cpp
  driver/Inputs.cpp $<TARGET_OBJECTS:bgcrodr-multigrid> driver/Sequence.cpp driver/Slices.cpp driver/TpetraBackend.cpp)
target_link_libraries(bgcrodr-driver PUBLIC bgcrodr-io CLI11::CLI11 nlohmann_json::nlohmann_json)
set_source_files_properties(driver/ComplexBackend.cpp
                            PROPERTIES COMPILE_DEFINITIONS HAVE_TEUCHOS_COMPLEX=)
# It sets that macro itself, before any header.
set_source_files_properties(driver/ComplexBlas.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
bgcrodr_import_trilinos(MueLu)
if(TARGET bgcrodr::MueLu)
  set_source_files_properties(driver/Multigrid.cpp PROPERTIES COMPILE_DEFINITIONS BGCRODR_HAS_MUELU
                                                              COMPILE_OPTIONS -O0)
  target_link_libraries(bgcrodr-multigrid PRIVATE bgcrodr::MueLu)
  target_link_libraries(bgcrodr-driver PUBLIC bgcrodr::MueLu)
endif()
if(BGCRODR_HAS_EPETRA)
  bgcrodr_import_trilinos(Ifpack REQUIRED)
  target_sources(bgcrodr-driver PRIVATE driver/EpetraBackend.cpp)
  target_link_libraries(bgcrodr-driver PUBLIC bgcrodr::Ifpack)
endif()

add_executable(bgcrodr-cli cli/Compare.cpp cli/Console.cpp cli/Feed.cpp cli/Generate.cpp cli/Rivals.cpp
                           cli/SequenceWriter.cpp cli/Solutions.cpp cli/Solve.cpp cli/main.cpp)
target_link_libraries(bgcrodr-cli PRIVATE bgcrodr-driver)
set_target_properties(bgcrodr-cli PROPERTIES OUTPUT_NAME bgcrodr)

foreach(target bgcrodr-io bgcrodr-driver bgcrodr-cli)
  bgcrodr_unite_folders(${target})
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON)
endforeach()
