# A toolchain file: zig's Clang and libc++, for the system that SCVC_ZIG_TARGET names, such as aarch64-macos.
list(APPEND CMAKE_TRY_COMPILE_PLATFORM_VARIABLES SCVC_ZIG_TARGET)
string(REGEX MATCH "^[^-]+" CMAKE_SYSTEM_PROCESSOR ${SCVC_ZIG_TARGET})
if(SCVC_ZIG_TARGET MATCHES "macos")
  set(CMAKE_SYSTEM_NAME Darwin)
  # CMake asks for one, though nothing is installed.
  set(CMAKE_INSTALL_NAME_TOOL false)
elseif(SCVC_ZIG_TARGET MATCHES "windows")
  set(CMAKE_SYSTEM_NAME Windows)
else()
  set(CMAKE_SYSTEM_NAME Linux)
endif()

find_program(ZIG zig REQUIRED)
set(CMAKE_C_COMPILER ${ZIG} cc --target=${SCVC_ZIG_TARGET})
set(CMAKE_CXX_COMPILER ${ZIG} c++ --target=${SCVC_ZIG_TARGET})
# zig compiles its own libraries when it first links, and anew for other flags. That takes minutes.
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
foreach(language C CXX)
  set(CMAKE_${language}_ARCHIVE_CREATE "\"${ZIG}\" ar qcs <TARGET> <OBJECTS>")
  set(CMAKE_${language}_ARCHIVE_FINISH "")
  # Left alone, zig turns -O3 into -O2, and adds frame pointers and debugging data.
  set(CMAKE_${language}_FLAGS_RELEASE_INIT "-g0 -Xclang -O3 -momit-leaf-frame-pointer")
endforeach()
set(CMAKE_EXE_LINKER_FLAGS_INIT -s)
set(CMAKE_SHARED_LINKER_FLAGS_INIT -s)
