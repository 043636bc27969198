cmake_minimum_required(VERSION 3.18)
project(scvc C CXX)

option(SCVC_WERROR "Treat warnings in our own code as errors" OFF)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

find_package(Threads REQUIRED)
include(cmake/libraries.cmake)

# What every target of ours shares.
add_library(common INTERFACE)
target_include_directories(common INTERFACE cpp)
target_link_libraries(common INTERFACE eigen Threads::Threads)
if(MSVC)
  target_compile_options(common INTERFACE /W3 /utf-8 /bigobj /EHsc)
  target_compile_definitions(common INTERFACE NOMINMAX)
else()
  target_compile_options(common INTERFACE -Wall -Wextra -Wpedantic -Wshadow -fno-math-errno
                         $<$<BOOL:${SCVC_WERROR}>:-Werror>)
endif()

file(GLOB_RECURSE CORE_SOURCES CONFIGURE_DEPENDS cpp/*.cpp)
list(FILTER CORE_SOURCES EXCLUDE REGEX "cpp/kernels/isa/")
add_library(core STATIC ${CORE_SOURCES})
target_link_libraries(core PUBLIC common cholmod)

# The kernels are compiled once for each instruction set. Each copy has namespaces of its own, Eigen's too, so that
# the linker can never give a wide instruction to a processor that lacks it.
file(GLOB KERNEL_SOURCES CONFIGURE_DEPENDS cpp/kernels/isa/*.cpp)
function(add_kernels name)
  add_library(${name} OBJECT ${KERNEL_SOURCES})
  target_link_libraries(${name} PRIVATE common)
  target_compile_definitions(${name} PRIVATE SCVC_ISA=${name} Eigen=Eigen_${name})
  target_compile_options(${name} PRIVATE ${ARGN})
  target_sources(core PRIVATE $<TARGET_OBJECTS:${name}>)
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
    add_kernels(avx512 -mavx512f -mavx512dq -mfma
                "$<$<CXX_COMPILER_ID:GNU>:-Wno-uninitialized$<SEMICOLON>-Wno-maybe-uninitialized>")
  endif()
endif()

if(CMAKE_JS_VERSION)
  file(GLOB BINDING_SOURCES CONFIGURE_DEPENDS binding/*.cpp)
  add_library(scvc SHARED ${BINDING_SOURCES} ${CMAKE_JS_SRC})
  set_target_properties(scvc PROPERTIES PREFIX "" SUFFIX ".node")
  target_include_directories(scvc SYSTEM PRIVATE ${CMAKE_JS_INC})
  # An exception that meets a terminating worker has nowhere to go, and must not abort the process.
  target_compile_definitions(scvc PRIVATE NAPI_CPP_EXCEPTIONS NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS)
  target_link_libraries(scvc PRIVATE core ${CMAKE_JS_LIB})
  if(MSVC AND CMAKE_JS_NODELIB_DEF AND CMAKE_JS_NODELIB_TARGET)
    execute_process(COMMAND ${CMAKE_AR} /def:${CMAKE_JS_NODELIB_DEF} /out:${CMAKE_JS_NODELIB_TARGET}
                    ${CMAKE_STATIC_LINKER_FLAGS})
  endif()
endif()
