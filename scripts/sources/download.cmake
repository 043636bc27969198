# Downloads ADDRESS to FILE, and gives up after PATIENCE seconds of silence.
file(DOWNLOAD "${ADDRESS}" "${FILE}" STATUS status TLS_VERIFY ON INACTIVITY_TIMEOUT ${PATIENCE})
list(POP_FRONT status code reason)
if(NOT code EQUAL 0)
  string(REPLACE "\"" "" reason "${reason}")
  message(FATAL_ERROR "${reason}")
endif()
