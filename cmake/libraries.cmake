# Defines the targets `eigen` and `cholmod`: from vendor/ when it is there, otherwise from installed copies.
set(VENDOR ${PROJECT_SOURCE_DIR}/vendor)
include(${CMAKE_CURRENT_LIST_DIR}/installed.cmake)

add_library(eigen INTERFACE)
target_compile_definitions(eigen INTERFACE EIGEN_MPL2_ONLY EIGEN_DONT_PARALLELIZE EIGEN_NO_IO)
# Eigen rounds differently at the unaligned ends of an array, so results would otherwise depend on its address.
target_compile_definitions(eigen INTERFACE EIGEN_MAX_ALIGN_BYTES=64)
# Predictions also run on Node's threads, which may have little stack left. Eigen would take 128 kB for each temporary.
target_compile_definitions(eigen INTERFACE EIGEN_STACK_ALLOCATION_LIMIT=16384)
if(EXISTS ${VENDOR}/eigen3)
  target_include_directories(eigen SYSTEM INTERFACE ${VENDOR}/eigen3)
else()
  find_installed_eigen()
  target_include_directories(eigen SYSTEM INTERFACE ${EIGEN_INCLUDE})
endif()

if(EXISTS ${VENDOR}/suitesparse)
  set(SUITE ${VENDOR}/suitesparse)
  # Only what we call, and what that calls.
  set(SUITE_SOURCES ${SUITE}/SuiteSparse_config/SuiteSparse_config.c)
  foreach(name 1 2 aat order post_tree postorder preprocess valid)
    list(APPEND SUITE_SOURCES ${SUITE}/AMD/Source/amd_${name}.c)
  endforeach()
  foreach(name change_factor common complex dense error factor memory sparse)
    list(APPEND SUITE_SOURCES ${SUITE}/CHOLMOD/Core/cholmod_${name}.c)
  endforeach()
  set(SUITE_ARITHMETIC ${SUITE}/CHOLMOD/Cholesky/cholmod_rowfac.c ${SUITE}/CHOLMOD/Cholesky/cholmod_solve.c)
  add_library(cholmod STATIC ${SUITE_SOURCES} ${SUITE_ARITHMETIC})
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

# Adds a copy of CHOLMOD's arithmetic for one instruction set, with that name before each of its functions.
function(widen_cholmod name)
  if(NOT SUITE_ARITHMETIC)
    return()
  endif()
  add_library(cholmod_${name} OBJECT ${SUITE_ARITHMETIC})
  target_include_directories(cholmod_${name} PRIVATE $<TARGET_PROPERTY:cholmod,INCLUDE_DIRECTORIES>)
  target_compile_definitions(cholmod_${name} PRIVATE $<TARGET_PROPERTY:cholmod,COMPILE_DEFINITIONS>)
  foreach(function row_subtree row_lsubtree rowfac rowfac_mask rowfac_mask2 lsolve_pattern solve solve2)
    target_compile_definitions(cholmod_${name} PRIVATE cholmod_${function}=${name}_cholmod_${function})
  endforeach()
  # Its templates for real and complex numbers build their names from those.
  foreach(kind r c z)
    target_compile_definitions(cholmod_${name} PRIVATE ${kind}_cholmod_rowfac=${kind}_${name}_cholmod_rowfac
                               ${kind}_cholmod_rowfac_mask=${kind}_${name}_cholmod_rowfac_mask)
  endforeach()
  target_compile_options(cholmod_${name} PRIVATE -w ${ARGN})
  target_sources(cholmod PRIVATE $<TARGET_OBJECTS:cholmod_${name}>)
  target_compile_definitions(cholmod INTERFACE SCVC_WIDE_CHOLMOD)
endfunction()
