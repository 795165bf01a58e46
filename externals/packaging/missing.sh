# Where ./run cannot install, this names all that a build lacks, with the command that gets it. It runs in bash 3.

# Debian's packages for the library, without those for Pd.
library_packages=(g++ make cmake libeigen3-dev libboost-dev libxsimd-dev nlohmann-json3-dev libmatio-dev)

# What is needed (a ~ is a space), how to tell, and its package in Debian, Homebrew, Fedora, Arch and MSYS2.
requirements() {
    cat <<'TABLE'
a~C++~compiler program:c++                   g++                -             gcc-c++       gcc           gcc
make           program:make|ninja            make               -             make          make          ninja
CMake          program:cmake                 cmake              cmake         cmake         cmake         cmake
Eigen          header:eigen3/Eigen/Core      libeigen3-dev      eigen         eigen3-devel  eigen         eigen3
Boost          header:boost/version.hpp      libboost-dev       boost         boost-devel   boost         boost
xsimd          header:xsimd/xsimd.hpp        libxsimd-dev       xsimd         xsimd-devel   xsimd         xsimd
nlohmann-json  header:nlohmann/json.hpp      nlohmann-json3-dev nlohmann-json json-devel    nlohmann-json nlohmann-json
matio          header:matio.h                libmatio-dev       libmatio      matio-devel   libmatio      matio
Pd             pd:m_pd.h                     puredata-dev       pd            -             pd            -
TABLE
    [ "$(uname)" != Darwin ] || cat <<'TABLE'
fast_float     header:fast_float/fast_float.h -                 fast_float    -             -             -
fmt            header:fmt/format.h           -                  fmt           -             -             -
TABLE
    [ "$1" != tests ] || echo "NumPy python:numpy python3-numpy numpy python3-numpy python-numpy python-numpy"
}

has_header() {
    local prefix IFS=:
    for prefix in ${CMAKE_PREFIX_PATH:-}:${MINGW_PREFIX:-}:${MODAL_PREFIXES-/opt/homebrew:/usr/local:/usr}; do
        if [ -n "$prefix" ] && [ -e "$prefix/include/$1" ]; then return 0; fi
    done
    return 1
}

is_here() {
    local name=${1#*:}
    case $1 in
    program:*) command -v "${name%|*}" || command -v "${name#*|}" ;;
    header:*) has_header "$name" ;;
    python:*) python3 -c "import $name" || /usr/bin/python3 -c "import $name" ;;
    pd:*) has_header "pd/$name" || compgen -G "/Applications/Pd*.app" || [ -e "${PROGRAMFILES:-}/Pd/src/$name" ] ;;
    esac >/dev/null 2>&1
}

# Takes `tests` if they are to run. Fails if it finds nothing missing.
say_what_is_missing() {
    local column=0 install="" prefix="" names="" packages="" elsewhere="" row
    if [ -n "${MINGW_PACKAGE_PREFIX:-}" ]; then column=6 install="pacman -S" prefix=$MINGW_PACKAGE_PREFIX-
    elif command -v dnf >/dev/null; then column=4 install="sudo dnf install"
    elif command -v pacman >/dev/null; then column=5 install="sudo pacman -S"
    elif command -v apt-get >/dev/null; then column=2 install="apt-get install"
    elif command -v brew >/dev/null || [ "$(uname)" = Darwin ]; then column=3 install="brew install"
    fi
    while read -r -a row; do
        if is_here "${row[1]}"; then continue; fi
        names="$names, ${row[0]//\~/ }"
        if [ $column != 0 ] && [ "${row[column]}" != - ]; then packages="$packages $prefix${row[column]}"
        elif [ "${row[0]}" = Pd ]; then elsewhere="$elsewhere Pd is at https://puredata.info."
        elif [ $column = 3 ]; then elsewhere="$elsewhere xcode-select --install brings ${row[0]//\~/ }."
        fi
    done <<<"$(requirements "${1:-}")"
    [ -n "$names" ] || return 1
    echo "These are missing: ${names#, }.$elsewhere${packages:+ To get them: $install$packages}" >&2
}
