# Packages of other suites and architectures, from this machine's mirror. Nothing is installed.

mirror() {
    apt-get indextargets --format '$(REPO_URI)' "Codename: $suite" "Origin: Debian" | sort -u | head -n 1
}

# Takes a folder, suites, and the words for apt-get, which runs with the lists of those suites.
apt_in() {
    local cpu=${architecture:-$(dpkg --print-architecture)}
    local apt=(-qq -o APT::Architecture="$cpu" -o APT::Architectures="$cpu" -o APT::Sandbox::User="$(id -un)" -o Dir::Etc::SourceList="$1/sources.list"
        -o Dir::Etc::SourceParts=- -o Dir::State::Lists="$1/lists" -o Dir::State::status=/dev/null -o Dir::Cache="$1")
    mkdir -p "$1"/{lists,archives}/partial
    # shellcheck disable=SC2086
    printf "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $(mirror) %s main\n" $2 >"$1/sources.list"
    apt-get "${apt[@]}" update
    (cd "$1/archives" && apt-get "${apt[@]}" "${@:3}")
    for deb in "$1"/archives/*.deb; do dpkg-deb -x "$deb" "$1"; done
}

# Each takes a folder, suites and packages, and unpacks them there: with all that they need, or alone.
unpack() { [ -d "$1/usr" ] || apt_in "$1" "$2" install --download-only --no-install-recommends "${@:3}"; }
unpack_alone() { [ -d "$1/usr" ] || apt_in "$1" "$2" download "${@:3}"; }

# Takes a folder, a suite and a package, and makes a bare system there.
bootstrap() {
    ./run need debootstrap
    [ -e "$1/etc/debian_version" ] || debootstrap --variant=minbase --include="$3" "$2" "$1" "$(mirror)"
}

# Takes such a folder and a command. What is mounted goes when the command ends.
inside() {
    unshare --mount sh -c 'mount -t proc proc "$0/proc" && exec chroot "$0" env -i PATH=/usr/sbin:/usr/bin:/sbin:/bin HOME=/root sh -c "$1"' "$1" "$2"
}
