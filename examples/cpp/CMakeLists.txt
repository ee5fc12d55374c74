cmake_minimum_required(VERSION 3.21)
project(yarkocpp_cpp_example LANGUAGES CXX)

find_package(yarkocpp REQUIRED)
add_executable(detect detect.cpp)
target_link_libraries(detect PRIVATE yarkocpp::yarkocpp)
