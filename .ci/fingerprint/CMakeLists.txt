cmake_minimum_required(VERSION 3.20...4.0)
project(fingerprint LANGUAGES CXX)

set(WAVEPLACE_PYTHON OFF CACHE BOOL "")
set(WAVEPLACE_WERROR ON CACHE BOOL "")
add_subdirectory(../.. core)

add_executable(fingerprint fingerprint.cpp)
target_compile_features(fingerprint PRIVATE cxx_std_20)
target_compile_options(fingerprint PRIVATE -ffp-contract=off)
target_link_libraries(fingerprint PRIVATE waveplace_core)
