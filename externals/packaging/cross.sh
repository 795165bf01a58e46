# Builds for other systems, from Linux. ./run and .ci/extended read this file, in the project's root.

all_systems="linux-amd64 linux-arm64 linux-armv6 windows-amd64 macos-arm64 macos-amd64"
mingw=x86_64-w64-mingw32-g++-posix

# Takes a system, and says what it needs that is not at hand.
lacks() {
    case $1 in
    windows-*) command -v $mingw >/dev/null || echo "MinGW (Debian: g++-mingw-w64-x86-64-posix)" ;;
    *) command -v zig >/dev/null || echo "zig on the path" ;;
    esac
}

# Takes a build folder, and flags for CMake. A cross compiler must not see this machine's C library, so it gets links to
# the headers that are the same everywhere.
configure_cross() {
    mkdir -p "$1/headers"
    local headers
    headers=$(cd "$1/headers" && pwd)
    ln -sf /usr/include/{boost,xsimd,nlohmann,fast_float,fmt,matio.h,matio_pubconf.h,pd/{m_pd.h,m_imp.h,g_canvas.h}} "$headers"
    cmake -S . -B "$1" --log-level=WARNING --no-warn-unused-cli -D{Boost,XSIMD,JSON,MATIO,FAST_FLOAT,FMT,PD}_INCLUDE_DIR="$headers" \
        -DEigen3_DIR=/usr/share/eigen3/cmake "${@:2}"
}

# Takes a build folder, CMake's name for the system, Zig's flags for it, and more flags for CMake.
configure_zig() {
    mkdir -p "$1"
    local tools
    tools=$(cd "$1" && pwd)
    # Zig adds debugging data, and takes -O3 for -O2.
    cat >"$tools/c++" <<SCRIPT
#!/bin/sh
case " \$* " in *" -O3 "*) set -- "\$@" -Xclang -O3 ;; esac
exec zig c++ $3 -g0 "\$@"
SCRIPT
    for tool in ar ranlib; do printf '#!/bin/sh\nexec zig %s "$@"\n' $tool >"$tools/$tool"; done
    chmod +x "$tools"/{c++,ar,ranlib}
    # The linker strips, since this machine's tools cannot read the results.
    configure_cross "$1" -DCMAKE_SYSTEM_NAME="$2" -DCMAKE_CXX_COMPILER="$tools/c++" -DCMAKE_AR="$tools/ar" -DCMAKE_RANLIB="$tools/ranlib" \
        -DCMAKE_{STRIP,INSTALL_NAME_TOOL}="$(type -P true)" -DCMAKE_{SHARED,MODULE}_LINKER_FLAGS=-s -DMODAL_STATIC=ON "${@:4}"
}

# Takes a system, a build folder, and more flags for CMake. Zig brings the headers of old C libraries and of macOS.
configure_for() {
    local linux
    linux="-fomit-frame-pointer -include $(printf %q "$PWD/externals/packaging/glibc.h")"
    local macos=(-DCMAKE_SYSTEM_VERSION=20.0 -DCMAKE_OSX_DEPLOYMENT_TARGET= -DCMAKE_CXX_LINKER_LAUNCHER="$PWD/externals/packaging/link_macos;${1#*-}")
    case $1 in
    linux-amd64) configure_zig "$2" Linux "$linux -target x86_64-linux-gnu.2.28" "${@:3}" ;;
    linux-arm64) configure_zig "$2" Linux "$linux -target aarch64-linux-gnu.2.28" "${@:3}" ;;
    # Pd on the 32-bit Raspberry Pi OS calls itself armv6 on every board. Debian's armhf accepts and runs that too.
    linux-armv6) configure_zig "$2" Linux "$linux -target arm-linux-gnueabihf.2.28 -mcpu=arm1176jzf_s" "${@:3}" ;;
    macos-arm64) configure_zig "$2" Darwin "-target aarch64-macos.11.0" "${macos[@]}" "${@:3}" ;;
    macos-amd64) configure_zig "$2" Darwin "-target x86_64-macos.11.0" "${macos[@]}" "${@:3}" ;;
    windows-amd64) configure_cross "$2" -DCMAKE_SYSTEM_NAME=Windows -DCMAKE_CXX_COMPILER=$mingw "${@:3}" ;;
    esac
}
