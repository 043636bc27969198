cmake_minimum_required(VERSION 3.18)
project(scvc C CXX)

option(SCVC_WERROR "Treat warnings in our own code as errors" $ENV{SCVC_WERROR})
set(SCVC_SANITIZE "" CACHE STRING "Sanitizers to compile in, such as address,undefined")

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# With paths made relative, every copy of the sources shares one cache.
find_program(CCACHE ccache)
if(CCACHE)
  set(CMAKE_C_COMPILER_LAUNCHER ${CMAKE_COMMAND} -E env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} ${CCACHE})
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_C_COMPILER_LAUNCHER})
endif()

if(SCVC_SANITIZE)
  add_compile_options(-Og -g1 -fsanitize=${SCVC_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${SCVC_SANITIZE})
endif()

find_package(Threads REQUIRED)
include(cmake/libraries.cmake)

# What every target of ours shares.
add_library(common INTERFACE)
target_include_directories(common INTERFACE cpp)
target_link_libraries(common INTERFACE eigen Threads::Threads)
target_compile_definitions(common INTERFACE $<$<PLATFORM_ID:Windows>:NOMINMAX>)
if(MSVC)
  target_compile_options(common INTERFACE /W3 /utf-8 /bigobj /EHsc)
else()
  target_compile_options(common INTERFACE -Wall -Wextra -Wpedantic -Wshadow -fno-math-errno
                         $<$<BOOL:${SCVC_WERROR}>:-Werror>)
endif()

# Most of a file's time goes on Eigen's and Node's headers, so each folder is compiled as one unit. Names in unnamed
# namespaces must therefore differ within a folder.
function(compile_by_folder target)
  get_target_property(sources ${target} SOURCES)
  list(FILTER sources INCLUDE REGEX "\\.cpp$")
  foreach(source IN LISTS sources)
    get_filename_component(folder ${source} DIRECTORY)
    get_filename_component(folder ${folder} NAME)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
endfunction()

file(GLOB_RECURSE CORE_SOURCES CONFIGURE_DEPENDS cpp/*.cpp)
list(FILTER CORE_SOURCES EXCLUDE REGEX "cpp/kernels/isa/")
add_library(core STATIC ${CORE_SOURCES})
target_link_libraries(core PUBLIC common cholmod)
compile_by_folder(core)

# The kernels are compiled once for each instruction set. Each copy has namespaces of its own, Eigen's too, so that
# the linker can never give a wide instruction to a processor that lacks it.
file(GLOB KERNEL_SOURCES CONFIGURE_DEPENDS cpp/kernels/isa/*.cpp)
# ADMM's inner loop inlines all that it can see, so it is kept from seeing the other kernels.
set_source_files_properties(cpp/kernels/isa/piece.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
function(add_kernels name)
  add_library(${name} OBJECT ${KERNEL_SOURCES})
  target_link_libraries(${name} PRIVATE common)
  target_compile_definitions(${name} PRIVATE SCVC_ISA=${name} Eigen=Eigen_${name})
  target_compile_options(${name} PRIVATE ${ARGN})
  target_sources(core PRIVATE $<TARGET_OBJECTS:${name}>)
  compile_by_folder(${name})
  if(ARGN)
    widen_cholmod(${name} ${ARGN})
    # Eigen takes this Clang for an old GCC, and its way round that one's fault does not compile with AVX-512.
    if(MINGW AND CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
      target_compile_options(${name} PRIVATE -U__GXX_ABI_VERSION -D__GXX_ABI_VERSION=1004)
    endif()
  endif()
endfunction()

add_kernels(portable)
include(CheckCXXSourceCompiles)
check_cxx_source_compiles("#if !defined(__x86_64__) && !defined(_M_X64)\n#error\n#endif\nint main() {}" SCVC_X64)
if(SCVC_X64)
  target_compile_definitions(core PRIVATE SCVC_X64)
  if(MSVC)
    add_kernels(avx2 /arch:AVX2)
    add_kernels(avx512 /arch:AVX512)
  else()
    add_kernels(avx2 -mavx2 -mfma)
    # GCC 12 mistakes its own AVX-512 intrinsics' undefined lanes for uninitialised reads.
    # zig turns off every feature that is not named, and some releases of Clang count the 512-bit registers as one.
    if(SCVC_ZIG_TARGET)
      include(CheckCCompilerFlag)
      check_c_compiler_flag(-mevex512 SCVC_HAS_EVEX512)
    endif()
    add_kernels(avx512 -mavx512f -mavx512dq -mfma $<$<BOOL:${SCVC_HAS_EVEX512}>:-mevex512>
                "$<$<CXX_COMPILER_ID:GNU>:-Wno-uninitialized$<SEMICOLON>-Wno-maybe-uninitialized>")
  endif()
endif()

if(CMAKE_JS_VERSION)
  file(GLOB BINDING_SOURCES CONFIGURE_DEPENDS binding/*.cpp)
  # A target apart from the addon, so that make need not finish the core before it starts on the binding.
  add_library(binding OBJECT ${BINDING_SOURCES} ${CMAKE_JS_SRC})
  target_link_libraries(binding PRIVATE common cholmod)
  target_include_directories(binding SYSTEM PRIVATE ${CMAKE_JS_INC})
  # An exception that meets a terminating worker has nowhere to go, and must not abort the process.
  target_compile_definitions(binding PRIVATE NAPI_CPP_EXCEPTIONS NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS)
  compile_by_folder(binding)
  add_library(scvc SHARED $<TARGET_OBJECTS:binding>)
  set_target_properties(scvc PROPERTIES PREFIX "" SUFFIX ".node")
  target_link_libraries(scvc PRIVATE core ${CMAKE_JS_LIB})
  if(MSVC AND CMAKE_JS_NODELIB_DEF AND CMAKE_JS_NODELIB_TARGET)
    execute_process(COMMAND ${CMAKE_AR} /def:${CMAKE_JS_NODELIB_DEF} /out:${CMAKE_JS_NODELIB_TARGET}
                    ${CMAKE_STATIC_LINKER_FLAGS})
  endif()
  include(cmake/runtimes.cmake)
  if(SCVC_ZIG_TARGET)
    include(cmake/zig_addon.cmake)
  endif()
endif()

# The core's own checks, which scripts/check-core.sh runs. The npm package leaves them out.
file(GLOB CHECK_SOURCES CONFIGURE_DEPENDS test/core/*.cpp)
if(CHECK_SOURCES)
  add_executable(checks EXCLUDE_FROM_ALL ${CHECK_SOURCES})
  target_link_libraries(checks PRIVATE core)
  target_compile_options(checks PRIVATE $<$<NOT:$<CXX_COMPILER_ID:MSVC>>:-Og>)
  # zig takes -Og as a request for UBSan, whose runtime a release build does not link.
  target_compile_options(checks PRIVATE $<$<BOOL:${SCVC_ZIG_TARGET}>:-fno-sanitize=undefined>)
  compile_by_folder(checks)
endif()
