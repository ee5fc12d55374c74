file(GLOB test_sources CONFIGURE_DEPENDS *.cpp)
add_executable(core_tests ${test_sources})
target_compile_options(core_tests PRIVATE -O0)  # the time goes on compiling them, not running them
find_package(Threads REQUIRED)
target_link_libraries(core_tests PRIVATE yarkocpp::yarkocpp Threads::Threads)

foreach(set IN LISTS instruction_sets)
  add_test(NAME core_${set} COMMAND core_tests ${YARKOCPP_PLANETS} ${YARKOCPP_ASTEROIDS})
  set_tests_properties(core_${set} PROPERTIES
    ENVIRONMENT YARKOCPP_SIMD=${set} SKIP_REGULAR_EXPRESSION "this processor lacks it" TIMEOUT 900)
endforeach()
