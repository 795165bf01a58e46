# Checks of the deken archives, as users unpack them.

# Takes a system and a folder, and makes the archive and unpacks it there.
unpack_archive() {
    [ -z "$(lacks "$1")" ] || skip "it needs $(lacks "$1")"
    ./run package "$1"
    rm -rf "$2"
    mkdir -p "$2"
    (cd "$2" && cmake -E tar xf "$OLDPWD/build/$1"/*.dek)
}

# Takes a system, Debian's name for its CPU, and qemu's. Each binary asks for nothing past glibc 2.28, and plays in the
# Pd and on the C library of Debian 11, the oldest that the mirrors keep.
linux_archive() {
    local folder=$PWD/build/$1/unpacked root=$PWD/build/$1/root
    unpack_archive "$1" "$folder"
    /usr/bin/python3 -B .ci/binaries.py "$1" "$folder/modal"
    architecture=$2 unpack "$root" bullseye puredata-core
    find "$root" -type l -lname '/*' -exec sh -c 'ln -sfnr "$0$(readlink "$1")" "$1"' "$root" {} ';'
    local pd="qemu-$3 -L $root -E LD_LIBRARY_PATH=$(echo "$root"/{,usr/}lib/*-linux-* | tr ' ' :) $root/usr/bin/puredata"
    MODAL_LIBRARY=$folder/modal inside_pd "build/$1" "$pd" test_modal.Ports test_modal.OnStage test_converters.Background test_subpatches.Rates
}

linux() {
    ./run need qemu-user
    linux_archive linux-amd64 amd64 x86_64
    linux_archive linux-arm64 arm64 aarch64
    linux_archive linux-armv6 armhf arm
    cmake --build build/linux-amd64 --target library_tests
    build/linux-amd64/tests/library_tests
    MODAL_LIBRARY=$PWD/build/linux-amd64/unpacked/modal inside_pd build/linux-amd64 pd
}

# MODAL_WINDOWS_PD is the pd.com or pd.exe of any Pd for Windows.
windows() {
    [ -n "${MODAL_WINDOWS_PD:-}" ] || skip "set MODAL_WINDOWS_PD to the program"
    ./run need g++-mingw-w64-x86-64-posix wine wine64
    local build=$PWD/build/windows-amd64 pd
    local plain="$build/Program Files" foreign="$build/Zoë Dvořák/音 楽"
    pd="wine $(printf %q "$(realpath "$MODAL_WINDOWS_PD")")"
    unpack_archive windows-amd64 "$plain"
    unpack_archive windows-amd64 "$foreign"
    /usr/bin/python3 -B .ci/binaries.py windows-amd64 "$plain/modal"
    cmake --build build/windows-amd64 --target library_tests
    cp "$build/tests/library_tests.exe" "$foreign"
    export WINEPREFIX=$build/wine WINEDEBUG=-all,err+seh,err+virtual WINEDLLOVERRIDES="winealsa.drv=;winepulse.drv=" LC_ALL=C.UTF-8 PYTHONUTF8=1
    # Wine stays up, or else each Pd would wait seconds for it to start and stop.
    wineboot --init && wineserver --wait
    trap 'wineserver --kill' EXIT
    wineserver --persistent && wineboot >/dev/null 2>&1

    # In the code page 1252. Wine sets TMP itself, so a batch line does it again.
    (cd "$foreign" && wine cmd /c 'set TMP=%CD%&& library_tests.exe')
    MODAL_LIBRARY=$plain/modal inside_pd build/windows-amd64 "$pd" test_modes.Saving test_install

    # Pd itself only loads from such a folder if the code page is UTF-8, which it is for this language. With another
    # TMPDIR, Wine would not find its server.
    mkdir -p "$build/locales"
    ln -sfn /usr/lib/locale/C.utf8 "$build/locales/hi_IN.UTF-8"
    TMPDIR=$foreign MODAL_LIBRARY=$foreign/modal inside_pd build/windows-amd64 "env -u TMPDIR LOCPATH=$(printf %q "$build/locales") LC_ALL=hi_IN.UTF-8 $pd"
}

macos() {
    ./run need llvm
    for system in macos-arm64 macos-amd64; do
        unpack_archive $system "build/$system/unpacked"
        /usr/bin/python3 -B .ci/binaries.py $system "build/$system/unpacked/modal"
    done
}
