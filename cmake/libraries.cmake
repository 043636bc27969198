# Defines the targets `eigen` and `cholmod`: from vendor/ when it is there, otherwise from installed copies.
set(VENDOR ${PROJECT_SOURCE_DIR}/vendor)
include(${CMAKE_CURRENT_LIST_DIR}/installed.cmake)

add_library(eigen INTERFACE)
target_compile_definitions(eigen INTERFACE EIGEN_MPL2_ONLY EIGEN_DONT_PARALLELIZE EIGEN_NO_IO)
# Eigen rounds differently at the unaligned ends of an array, so results would otherwise depend on its address.
target_compile_definitions(eigen INTERFACE EIGEN_MAX_ALIGN_BYTES=64)
if(EXISTS ${VENDOR}/eigen3)
  target_include_directories(eigen SYSTEM INTERFACE ${VENDOR}/eigen3)
else()
  find_installed_eigen()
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
  find_installed_cholmod()
  add_library(cholmod INTERFACE)
  target_include_directories(cholmod SYSTEM INTERFACE ${CHOLMOD_INCLUDE})
  target_link_libraries(cholmod INTERFACE ${CHOLMOD_LIBRARY} ${AMD_LIBRARY})
endif()
