kickbeam_add_tests(fuzz kickbeam::io)

# Only the preset "fuzz" has libFuzzer to link it with.
if(CMAKE_BUILD_TYPE STREQUAL "Fuzz")
  add_executable(kickbeam_fuzzer entry/fuzzer.cc)
  target_link_options(kickbeam_fuzzer PRIVATE -fsanitize=fuzzer)
else()
  add_library(kickbeam_fuzzer OBJECT entry/fuzzer.cc)
endif()
kickbeam_configure_target(kickbeam_fuzzer)
target_include_directories(kickbeam_fuzzer PRIVATE ..)
target_link_libraries(kickbeam_fuzzer PRIVATE kickbeam::io)
