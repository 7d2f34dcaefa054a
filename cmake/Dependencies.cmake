# Finds what the library links. The installed package runs this file too.

# bgcrodr_import_trilinos(PACKAGE [REQUIRED]) defines bgcrodr::PACKAGE if Trilinos has the package.
# Trilinos 14 and later have PACKAGE::all_libs; 13 has variables.
function(bgcrodr_import_trilinos package)
  if(TARGET bgcrodr::${package})
    return()
  endif()
  set(hints "")
  foreach(sibling IN LISTS Trilinos_DIR Belos_DIR)
    get_filename_component(parent ${sibling} DIRECTORY)
    list(APPEND hints ${parent})
  endforeach()
  # Where /lib links to /usr/lib, a package found through the link would miss its headers.
  set(CMAKE_FIND_PACKAGE_RESOLVE_SYMLINKS ON)
  find_package(${package} CONFIG QUIET ${ARGN} HINTS ${hints})
  if(NOT ${package}_FOUND)
    return()
  endif()
  add_library(bgcrodr::${package} INTERFACE IMPORTED)
  if(TARGET ${package}::all_libs)
    target_link_libraries(bgcrodr::${package} INTERFACE ${package}::all_libs)
  else()
    # Debian's lists name third-party files that need not be installed. Shared libraries bring
    # their own dependencies, so they are linked by file.
    foreach(library IN LISTS ${package}_LIBRARIES)
      if(${package}_BUILD_SHARED_LIBS AND TARGET ${library})
        get_target_property(library ${library} LOCATION)
      endif()
      target_link_libraries(bgcrodr::${package} INTERFACE ${library})
    endforeach()
    foreach(folder IN LISTS ${package}_INCLUDE_DIRS ${package}_TPL_INCLUDE_DIRS)
      if(IS_DIRECTORY ${folder})
        get_filename_component(folder ${folder} ABSOLUTE)
        target_include_directories(bgcrodr::${package} INTERFACE ${folder})
      endif()
    endforeach()
  endif()
endfunction()

# Each library is found under its own name, or within OpenBLAS or MKL.
function(bgcrodr_import_lapacke)
  if(TARGET bgcrodr::lapacke)
    return()
  endif()
  find_path(BGCRODR_LAPACKE_INCLUDE NAMES lapacke.h mkl_lapacke.h HINTS ENV MKLROOT
            PATH_SUFFIXES openblas mkl include REQUIRED)
  find_path(BGCRODR_CBLAS_INCLUDE NAMES cblas.h mkl_cblas.h HINTS ENV MKLROOT
            PATH_SUFFIXES openblas mkl include REQUIRED)
  find_library(BGCRODR_LAPACKE_LIBRARY NAMES lapacke openblas mkl_rt HINTS ENV MKLROOT
               PATH_SUFFIXES lib lib/intel64 REQUIRED)
  if(BGCRODR_LAPACKE_LIBRARY MATCHES mkl_rt)
    set(BGCRODR_CBLAS_LIBRARY ${BGCRODR_LAPACKE_LIBRARY})
  endif()
  find_library(BGCRODR_CBLAS_LIBRARY NAMES cblas blas openblas REQUIRED)
  add_library(bgcrodr::lapacke INTERFACE IMPORTED)
  target_include_directories(bgcrodr::lapacke
                             INTERFACE ${BGCRODR_LAPACKE_INCLUDE} ${BGCRODR_CBLAS_INCLUDE})
  target_link_libraries(bgcrodr::lapacke
                        INTERFACE ${BGCRODR_LAPACKE_LIBRARY} ${BGCRODR_CBLAS_LIBRARY})
endfunction()

bgcrodr_import_lapacke()
if(NOT BGCRODR_WITH_TRILINOS)
  return()
endif()
set(MPI_CXX_SKIP_MPICXX ON CACHE BOOL "Leave out MPI's retired C++ bindings")
find_package(MPI REQUIRED COMPONENTS CXX)
bgcrodr_import_trilinos(Belos REQUIRED)
bgcrodr_import_trilinos(Ifpack2 REQUIRED)
if(BGCRODR_WITH_EPETRA)
  bgcrodr_import_trilinos(Epetra)
endif()
if(BGCRODR_WITH_STRATIMIKOS)
  bgcrodr_import_trilinos(Stratimikos)
endif()
