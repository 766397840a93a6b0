kickbeam_add_tests(hybrid kickbeam::hybrid kickbeam::modal hwy::hwy)
target_include_directories(test_hybrid PRIVATE ${PROJECT_SOURCE_DIR}/hybrid)

# allocation.cc counts the calls of malloc and of operator new.
target_link_options(test_hybrid PRIVATE LINKER:--wrap=malloc,--wrap=_Znwm)
