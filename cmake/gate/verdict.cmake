# One test of a gate: prints the verdict that the fixture left, and fails unless it is a pass or a
# skip.
file(READ "${VERDICT}" verdict)
if(NOT verdict MATCHES "^(pass|skip): ")
  message(FATAL_ERROR "${verdict}")
endif()
message("${verdict}")
