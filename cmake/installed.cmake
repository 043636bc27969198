# Finds installed copies of the libraries, for a build without vendor/.

function(refuse problem)
  message(FATAL_ERROR "${problem} Install Eigen 3.4 and SuiteSparse 5, 6 or 7, then build again:\n"
          "  Debian, Ubuntu  apt install libeigen3-dev libsuitesparse-dev\n"
          "  Fedora          dnf install eigen3-devel suitesparse-devel\n"
          "  Alpine          apk add eigen-dev suitesparse-dev\n"
          "  macOS           brew install eigen@3 suite-sparse\n"
          "Set CMAKE_PREFIX_PATH if they lie elsewhere. Or copy vendor/ from a packed copy of scvc.")
endfunction()

# Sets `version` from the macros that match a pattern, in whichever of the headers exist.
function(read_version macros)
  set(numbers "")
  foreach(header IN LISTS ARGN)
    if(EXISTS "${header}")
      file(STRINGS "${header}" lines REGEX "^#define ${macros} +[0-9]+")
      list(TRANSFORM lines REPLACE "^#define [A-Z_]+ +([0-9]+).*" "\\1")
      list(APPEND numbers ${lines})
    endif()
  endforeach()
  list(JOIN numbers . version)
  set(version "${version}" PARENT_SCOPE)
endfunction()

# The kernels use Eigen's internal vector functions, which change between its releases.
function(find_installed_eigen)
  # Homebrew keeps Eigen 3 out of the usual folders, which hold a later one.
  find_path(EIGEN_INCLUDE Eigen/Core HINTS /opt/homebrew/opt/eigen@3/include /usr/local/opt/eigen@3/include
            PATH_SUFFIXES eigen3)
  set(folder "${EIGEN_INCLUDE}")
  if(NOT folder)
    refuse("Eigen was not found.")
  endif()
  read_version("EIGEN_(WORLD|MAJOR|MINOR)_VERSION" "${folder}/Eigen/src/Core/util/Macros.h")
  if(NOT version MATCHES "^3\\.4\\.")
    # So that the next build searches again.
    unset(EIGEN_INCLUDE CACHE)
    refuse("The Eigen in ${folder} is not version 3.4.")
  endif()
  message(STATUS "Using the installed Eigen ${version} in ${folder}")
endfunction()

# SuiteSparse 5 to 7 hold CHOLMOD 3 to 5.
function(find_installed_cholmod)
  find_path(CHOLMOD_INCLUDE cholmod.h PATH_SUFFIXES suitesparse)
  find_library(CHOLMOD_LIBRARY cholmod)
  find_library(AMD_LIBRARY amd)
  set(folder "${CHOLMOD_INCLUDE}")
  if(NOT (folder AND CHOLMOD_LIBRARY AND AMD_LIBRARY))
    refuse("CHOLMOD was not found.")
  endif()
  read_version("CHOLMOD_(MAIN|SUB|SUBSUB)_VERSION" "${folder}/cholmod.h" "${folder}/cholmod_core.h")
  if(NOT version MATCHES "^[345]\\.")
    foreach(found CHOLMOD_INCLUDE CHOLMOD_LIBRARY AMD_LIBRARY)
      unset(${found} CACHE)
    endforeach()
    refuse("The CHOLMOD in ${folder} is not version 3, 4 or 5.")
  endif()
  message(STATUS "Using the installed CHOLMOD ${version} in ${folder}")
endfunction()
