# Defines the targets `eigen` and `cholmod`: from vendor/ when it is there, otherwise from installed copies.
set(VENDOR ${PROJECT_SOURCE_DIR}/vendor)
set(ADVICE "Install Eigen 3.4 and SuiteSparse (apt: libeigen3-dev libsuitesparse-dev; Homebrew: eigen suite-sparse; vcpkg: eigen3 suitesparse-cholmod), then build again.")

add_library(eigen INTERFACE)
target_compile_definitions(eigen INTERFACE EIGEN_MPL2_ONLY EIGEN_DONT_PARALLELIZE EIGEN_NO_IO)
# Eigen rounds differently at the unaligned ends of an array, so results would otherwise depend on its address.
target_compile_definitions(eigen INTERFACE EIGEN_MAX_ALIGN_BYTES=64)
if(EXISTS ${VENDOR}/eigen3)
  target_include_directories(eigen SYSTEM INTERFACE ${VENDOR}/eigen3)
else()
  find_path(EIGEN_INCLUDE Eigen/Core PATH_SUFFIXES eigen3)
  if(NOT EIGEN_INCLUDE)
    message(FATAL_ERROR "Eigen was not found. ${ADVICE}")
  endif()
  target_include_directories(eigen SYSTEM INTERFACE ${EIGEN_INCLUDE})
endif()

if(EXISTS ${VENDOR}/suitesparse)
  set(SUITE ${VENDOR}/suitesparse)
  file(GLOB SUITE_SOURCES ${SUITE}/SuiteSparse_config/*.c ${SUITE}/AMD/Source/*.c ${SUITE}/COLAMD/Source/*.c
       ${SUITE}/CHOLMOD/Core/cholmod_*.c ${SUITE}/CHOLMOD/Cholesky/cholmod_*.c)
  add_library(cholmod STATIC ${SUITE_SOURCES})
  target_include_directories(cholmod SYSTEM PUBLIC ${SUITE}/SuiteSparse_config ${SUITE}/AMD/Include
                             ${SUITE}/COLAMD/Include ${SUITE}/CHOLMOD/Include)
  # Only the LGPL modules, which also need no BLAS.
  target_compile_definitions(cholmod PUBLIC NGPL NSUPERNODAL NPARTITION NCAMD NMATRIXOPS NMODIFY NCHECK PRIVATE NTIMER)
  target_compile_options(cholmod PRIVATE -w)
else()
  find_path(CHOLMOD_INCLUDE cholmod.h PATH_SUFFIXES suitesparse)
  find_library(CHOLMOD_LIBRARY cholmod)
  find_library(AMD_LIBRARY amd)
  if(NOT (CHOLMOD_INCLUDE AND CHOLMOD_LIBRARY AND AMD_LIBRARY))
    message(FATAL_ERROR "CHOLMOD was not found. ${ADVICE}")
  endif()
  add_library(cholmod INTERFACE)
  target_include_directories(cholmod SYSTEM INTERFACE ${CHOLMOD_INCLUDE})
  target_link_libraries(cholmod INTERFACE ${CHOLMOD_LIBRARY} ${AMD_LIBRARY})
endif()
