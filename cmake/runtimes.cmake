# Lets an addon built with a recent GCC and glibc load on older Linux systems. docs/installation.md gives the floor.
if(NOT (CMAKE_SYSTEM_NAME STREQUAL "Linux" AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU"))
  return()
endif()

target_compile_options(core PRIVATE -include ${CMAKE_CURRENT_LIST_DIR}/glibc_versions.h)

# On arm64, GCC notes a change of calling convention, which cannot matter inside one binary.
if(NOT SCVC_X64)
  target_compile_options(common INTERFACE -Wno-psabi)
endif()

# The addon keeps a private copy of the little that it uses of libstdc++. Some distributions do not install one.
include(CheckLinkerFlag)
check_linker_flag(CXX -static-libstdc++ SCVC_HAS_STATIC_LIBSTDCXX)
if(SCVC_HAS_STATIC_LIBSTDCXX)
  target_link_options(scvc PRIVATE -static-libstdc++ LINKER:--exclude-libs,ALL LINKER:--gc-sections)
endif()
