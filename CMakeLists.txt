cmake_minimum_required(VERSION 3.20...4.0)
project(waveplace LANGUAGES CXX)

option(WAVEPLACE_PYTHON "Build the Python module as well as the core" ON)
option(WAVEPLACE_UNITY "Compile the core as one unit, which makes a cold build faster" ON)
option(WAVEPLACE_WERROR "Treat compiler warnings as errors" OFF)
set(WAVEPLACE_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

if(MSVC)
  add_compile_options(/W3 /utf-8 /fp:precise $<$<BOOL:${WAVEPLACE_WERROR}>:/WX>)
else()
  # Fused multiply-adds would round differently from one processor to the next.
  add_compile_options(-ffp-contract=off -Wall -Wextra -Wpedantic -Wshadow
                      $<$<BOOL:${WAVEPLACE_WERROR}>:-Werror>)
endif()
if(WAVEPLACE_SANITIZE)
  add_compile_options(-fsanitize=${WAVEPLACE_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=${WAVEPLACE_SANITIZE})
endif()

find_package(Threads REQUIRED)
file(GLOB core_sources CONFIGURE_DEPENDS cpp/*/*.cpp)
list(FILTER core_sources EXCLUDE REGEX "/cpp/bindings/[^/]*$")
add_library(waveplace_core OBJECT ${core_sources})
target_include_directories(waveplace_core PUBLIC cpp)
target_link_libraries(waveplace_core PUBLIC Threads::Threads)
set_target_properties(waveplace_core PROPERTIES UNITY_BUILD ${WAVEPLACE_UNITY}
                                                UNITY_BUILD_BATCH_SIZE 0)

if(WAVEPLACE_PYTHON)
  set(PYBIND11_FINDPYTHON ON)
  find_package(pybind11 CONFIG REQUIRED)
  # pybind11's templates are slow to compile, so they are read once and not optimised. No loop in
  # the bindings is hot.
  file(GLOB binding_sources CONFIGURE_DEPENDS cpp/bindings/*.cpp)
  add_library(waveplace_bindings OBJECT ${binding_sources})
  target_link_libraries(waveplace_bindings PRIVATE waveplace_core pybind11::module)
  set_target_properties(waveplace_bindings PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  target_compile_options(waveplace_bindings PRIVATE $<IF:$<BOOL:${MSVC}>,/bigobj,-O0>)

  # Of a function that both instantiate, the linker keeps the first copy: the optimised one.
  pybind11_add_module(_core NO_EXTRAS $<TARGET_OBJECTS:waveplace_core>
                      $<TARGET_OBJECTS:waveplace_bindings>)
  target_link_libraries(_core PRIVATE Threads::Threads)
  install(TARGETS _core DESTINATION waveplace)
endif()
