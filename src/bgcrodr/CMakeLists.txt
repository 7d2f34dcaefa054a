set(BGCRODR_HAS_EPETRA OFF)
set(BGCRODR_HAS_STRATIMIKOS OFF)

include(Core.cmake)
if(NOT BGCRODR_WITH_TRILINOS)
  return()
endif()

# MPI, and the part of the Belos face that the host types need.
set(face adapters/HostSparse.cpp belos/Environment.cpp belos/Sequences.cpp belos/Settings.cpp
         support/MpiCommunicator.cpp)
list(TRANSFORM face PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)

add_library(bgcrodr $<TARGET_OBJECTS:bgcrodr-core> ${face} access/Teuchos.cpp adapters/TpetraOperators.cpp
                    adapters/BlockCrsCopies.cpp adapters/Ifpack2Internals.cpp adapters/Ifpack2Schwarz.cpp
                    adapters/NodeScaling.cpp adapters/TrilinosAdopter.cpp adapters/TpetraSolver.cpp)
add_library(bgcrodr::bgcrodr ALIAS bgcrodr)
target_compile_features(bgcrodr PUBLIC cxx_std_17)
target_include_directories(
  bgcrodr PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/src>
                 $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include>
                 $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(bgcrodr PUBLIC bgcrodr::Belos bgcrodr::Ifpack2 MPI::MPI_CXX
                              PRIVATE bgcrodr::lapacke ${CMAKE_DL_LIBS})
set_target_properties(bgcrodr PROPERTIES POSITION_INDEPENDENT_CODE ON VERSION ${PROJECT_VERSION}
                                         SOVERSION ${PROJECT_VERSION})

target_link_libraries(bgcrodr PRIVATE ${OpenMP_CXX_LIBRARIES})
target_compile_options(bgcrodr PRIVATE ${optimization})

if(BGCRODR_WITH_EPETRA AND TARGET bgcrodr::Epetra)
  set(BGCRODR_HAS_EPETRA ON)
  target_sources(bgcrodr PRIVATE access/EpetraAccess.cpp access/EpetraRows.cpp adapters/EpetraIlu.cpp
                                 adapters/EpetraOperators.cpp adapters/EpetraSolver.cpp adapters/IfpackIlu.cpp)
  target_link_libraries(bgcrodr PUBLIC bgcrodr::Epetra)
endif()
if(BGCRODR_WITH_STRATIMIKOS AND TARGET bgcrodr::Stratimikos)
  set(BGCRODR_HAS_STRATIMIKOS ON)
  target_sources(
    bgcrodr PRIVATE access/ThyraAccess.cpp adapters/Stratimikos.cpp adapters/TekoExpression.cpp
                    adapters/ThyraExpression.cpp adapters/ThyraIlu.cpp adapters/ThyraMatrices.cpp
                    adapters/ThyraOperators.cpp adapters/ThyraRenewal.cpp adapters/ThyraSettings.cpp
                    adapters/ThyraTrees.cpp adapters/ThyraWrapper.cpp)
  target_link_libraries(bgcrodr PUBLIC bgcrodr::Stratimikos)
  # Trilinos 13's Stratimikos includes a header that GCC refuses as C++20.
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND NOT TARGET Stratimikos::all_libs)
    set_source_files_properties(adapters/Stratimikos.cpp PROPERTIES COMPILE_OPTIONS -std=c++17)
  endif()
endif()
# MueLu's headers are compiled against, but a program need not link it; see SealMueLu.cmake.
if(BGCRODR_WITH_MUELU)
  bgcrodr_import_trilinos(MueLu)
endif()
if(BGCRODR_WITH_MUELU AND TARGET bgcrodr::MueLu AND CMAKE_OBJCOPY AND CMAKE_NM
   AND CMAKE_EXECUTABLE_FORMAT STREQUAL ELF)
  add_library(bgcrodr-muelu OBJECT adapters/MueLuCopy.cpp)
  target_include_directories(bgcrodr-muelu PRIVATE ${PROJECT_SOURCE_DIR}/src ${PROJECT_BINARY_DIR}/include)
  target_link_libraries(bgcrodr-muelu PRIVATE bgcrodr::MueLu MPI::MPI_CXX)
  target_compile_features(bgcrodr-muelu PRIVATE cxx_std_17)
  target_compile_options(bgcrodr-muelu PRIVATE -O1 -fno-lto $<$<CXX_COMPILER_ID:GNU>:-fno-gnu-unique>
                                               $<$<CXX_COMPILER_ID:Clang>:-fno-addrsig>)
  set_target_properties(bgcrodr-muelu PROPERTIES POSITION_INDEPENDENT_CODE ON)
  set(sealed ${CMAKE_CURRENT_BINARY_DIR}/MueLuCopy-sealed.o)
  set(table ${CMAKE_CURRENT_BINARY_DIR}/MueLuSymbols.cpp)
  set(script ${PROJECT_SOURCE_DIR}/cmake/SealMueLu.cmake)
  add_custom_command(
    OUTPUT ${sealed} ${table} DEPENDS bgcrodr-muelu $<TARGET_OBJECTS:bgcrodr-muelu> ${script} VERBATIM
    COMMAND ${CMAKE_COMMAND} -DNM=${CMAKE_NM} -DOBJCOPY=${CMAKE_OBJCOPY} -DOBJECT=$<TARGET_OBJECTS:bgcrodr-muelu>
            -DSEALED=${sealed} -DTABLE=${table} -P ${script})
  set_source_files_properties(${table} PROPERTIES COMPILE_OPTIONS -fno-lto)
  target_sources(bgcrodr PRIVATE ${sealed} ${table})
  target_compile_definitions(bgcrodr PRIVATE BGCRODR_KNOWS_MUELU)
endif()
bgcrodr_unite_folders(bgcrodr)
if(BGCRODR_BUILD_REGISTER)
  add_library(bgcrodr-register SHARED adapters/Register.cpp)
  add_library(bgcrodr::register ALIAS bgcrodr-register)
  set_target_properties(bgcrodr-register PROPERTIES EXPORT_NAME register INSTALL_RPATH $ORIGIN
                                                    INSTALL_RPATH_USE_LINK_PATH ON)
  target_link_libraries(bgcrodr-register PRIVATE bgcrodr)
  # A program calls nothing in it, so the linker would leave it out.
  target_link_options(bgcrodr-register INTERFACE $<$<PLATFORM_ID:Linux>:LINKER:--no-as-needed>)
endif()
configure_file(Config.hpp.in ${PROJECT_BINARY_DIR}/include/bgcrodr/Config.hpp)

set(BGCRODR_HAS_EPETRA ${BGCRODR_HAS_EPETRA} PARENT_SCOPE)
set(BGCRODR_HAS_STRATIMIKOS ${BGCRODR_HAS_STRATIMIKOS} PARENT_SCOPE)
set(BGCRODR_CORE_SOURCES ${core} ${face} PARENT_SCOPE)
