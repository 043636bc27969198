# Links the addon for another system, where cmake-js would link it for this one. Node supplies the napi_ functions.
if(APPLE)
  target_link_options(scvc PRIVATE -Wl,-undefined,dynamic_lookup -Wl,-dead_strip)
elseif(WIN32)
  find_file(NODE_API_DEF ../def/node_api.def PATHS ${CMAKE_JS_INC} NO_DEFAULT_PATH REQUIRED)
  execute_process(COMMAND ${ZIG} dlltool -m i386:x86-64 -d ${NODE_API_DEF} -l ${PROJECT_BINARY_DIR}/node.lib
                  COMMAND_ERROR_IS_FATAL ANY)
  target_link_libraries(scvc PRIVATE ${PROJECT_BINARY_DIR}/node.lib)
  # cmake-js moves only libraries there, and a DLL counts as a program.
  set_target_properties(scvc PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_LIBRARY_OUTPUT_DIRECTORY})
else()
  # Node has libstdc++ loaded, whose functions for exceptions would otherwise replace some of libc++'s.
  file(CONFIGURE OUTPUT exports.map CONTENT "{ global: napi_register_module_v1; node_api_module_*; local: *; };")
  target_link_options(scvc PRIVATE -Wl,--version-script,${PROJECT_BINARY_DIR}/exports.map)
  # zig's libraries leave their exit handlers behind when unloaded, as Node would do after a worker's end.
  target_link_options(scvc PRIVATE -Wl,-z,nodelete)
endif()
