# What the compiler makes code for. MODAL_CPU is its name in Pd and deken.
# CMAKE_SYSTEM_PROCESSOR is the kernel's, which is 64-bit under the 32-bit Raspberry Pi OS.
list(REMOVE_ITEM CMAKE_OSX_ARCHITECTURES "") # plugdata's list may end in a semicolon

include(CheckCXXSourceCompiles)
function(compiler_meets condition result)
    set(CMAKE_REQUIRED_QUIET ON)
    set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
    unset(met CACHE)
    check_cxx_source_compiles("${ARGN}\n#if !(${condition})\n#error\n#endif" met)
    set(${result} ${met} PARENT_SCOPE)
    unset(met CACHE)
endfunction()

set(names amd64 arm64 armv8 armv7 armv6 i386)
set(conditions __x86_64__ __aarch64__ __ARM_ARCH==8 __ARM_ARCH==7 __ARM_ARCH==6 __i386__)
string(TOLOWER "${CMAKE_SYSTEM_PROCESSOR}" MODAL_CPU)
foreach(name condition IN ZIP_LISTS names conditions)
    compiler_meets(${condition} matches)
    if(matches)
        set(MODAL_CPU ${name})
        break()
    endif()
endforeach()
# A universal binary for macOS has each file compiled for both CPUs at once.
if(arm64 IN_LIST CMAKE_OSX_ARCHITECTURES AND x86_64 IN_LIST CMAKE_OSX_ARCHITECTURES)
    set(MODAL_CPU fat)
endif()

if(MODAL_CPU MATCHES ^arm AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    add_compile_options(-Wno-psabi) # Or it fills the screen with notes on the calling convention of older GCC
endif()
if(MINGW)
    add_compile_options(-Wa,-mbig-obj)
    # GCC would keep values in registers that its own copy of an inline function spares. But the linker may take another
    # file's copy, which uses them.
    add_compile_options($<$<CXX_COMPILER_ID:GNU>:-fno-ipa-ra>)
    add_link_options(-static) # Pd for Windows has none of the compiler's libraries
endif()
