cmake_minimum_required(VERSION 3.21)
project(yarkocpp_fortran_example LANGUAGES Fortran)

find_package(yarkocpp REQUIRED)
add_executable(detect detect.f90 ${yarkocpp_FORTRAN_MODULE})
target_link_libraries(detect PRIVATE yarkocpp::yarkocpp)
