# Builds for 64-bit Windows with Debian's MinGW, against the libraries that scripts/cross-windows has built,
# and runs the results under Wine.
set(CMAKE_SYSTEM_NAME Windows)
set(CMAKE_SYSTEM_PROCESSOR AMD64)

if(NOT "$ENV{MCX_WINDOWS_DIR}" STREQUAL "")
    set(mcx_folder $ENV{MCX_WINDOWS_DIR})
elseif(NOT "$ENV{XDG_CACHE_HOME}" STREQUAL "")
    set(mcx_folder $ENV{XDG_CACHE_HOME}/mcx-windows)
else()
    set(mcx_folder $ENV{HOME}/.cache/mcx-windows)
endif()
# Cached, so that a build folder keeps its libraries when CMake runs again without the variable.
set(MCX_WINDOWS_DIR ${mcx_folder} CACHE PATH "The working folder of scripts/cross-windows")
list(APPEND CMAKE_TRY_COMPILE_PLATFORM_VARIABLES MCX_WINDOWS_DIR)
set(mcx_host x86_64-w64-mingw32)
set(mcx_prefix ${MCX_WINDOWS_DIR}/prefix)

# With Windows' own threads, no program needs libwinpthread.
set(CMAKE_C_COMPILER ${mcx_host}-gcc-win32)
set(CMAKE_CXX_COMPILER ${mcx_host}-g++-win32)
set(CMAKE_RC_COMPILER ${mcx_host}-windres)
# Wireshark's releases use the Universal C Runtime, and a plugin must share their errno, locale and open files.
# Debian's MinGW links msvcrt.dll unless told otherwise.
set(CMAKE_C_FLAGS_INIT "-specs=\"${CMAKE_CURRENT_LIST_DIR}/ucrt.specs\"")
set(CMAKE_CXX_FLAGS_INIT ${CMAKE_C_FLAGS_INIT})

set(CMAKE_FIND_ROOT_PATH ${mcx_prefix} /usr/${mcx_host})
set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)
set(CMAKE_FIND_ROOT_PATH_MODE_LIBRARY ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_INCLUDE ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_PACKAGE ONLY)
set(ENV{PKG_CONFIG_LIBDIR} ${mcx_prefix}/lib/pkgconfig:/usr/${mcx_host}/lib/pkgconfig)
unset(ENV{PKG_CONFIG_PATH})

set(CMAKE_CROSSCOMPILING_EMULATOR
    env WINEPREFIX=${MCX_WINDOWS_DIR}/wine WINEPATH=${mcx_prefix}/bin WINEDEBUG=-all,err+module wine)
