"""Takes a system and an unpacked folder, and inspects what each binary there needs, exports and is made for."""
import hashlib
import re
import struct
import subprocess
import sys
from pathlib import Path

OBJECTS = [path.stem for path in (Path(__file__).resolve().parents[1] / "externals").glob("*.cpp")]
GLIBC = (2, 28)


def said(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def expect(path, what, found, wanted):
    if found != wanted:
        sys.exit(f"{path.name}: {what}: {found}, and not {wanted}")


def not_of_pd(names):
    headers = "".join(header.read_text() for header in Path("/usr/include/pd").glob("*.h"))
    return {name for name in names if not re.search(rf"\b{name}\b", headers)}


def linux(path, cpu):
    text = said("readelf", "--wide", "--file-header", "--dynamic", "--version-info", path)
    expect(path, "CPU", re.search(r"Machine:.* (\S+)\n", text)[1], {"amd64": "X86-64", "arm64": "AArch64", "armv6": "ARM"}[cpu])
    needed = {name for name in re.findall(r"NEEDED.*\[(.*)]", text) if not re.match(r"(lib(c|m|dl|pthread)|ld-linux.*)\.so", name)}
    expect(path, "libraries besides glibc", needed, set())
    versions = {tuple(map(int, version.split("."))) for version in re.findall(r"GLIBC_([\d.]+)", text)}
    expect(path, "glibc versions that are too new", {version for version in versions if version > GLIBC}, set())
    symbols = [line.split() for line in said("readelf", "--wide", "--dyn-syms", path).splitlines() if re.search("GLOBAL|WEAK", line)]
    # A function that the old glibc lacks would be left undefined, with no version, like Pd's own.
    loose = {row[7] for row in symbols if row[6] == "UND" and row[4] == "GLOBAL" and "@" not in row[7]}
    expect(path, "names that are not Pd's", not_of_pd(loose), set())
    return {row[7] for row in symbols if row[6] != "UND"}


def windows(path, _cpu):
    text = said("x86_64-w64-mingw32-objdump", "-p", path)
    needed = {name.lower() for name in re.findall(r"DLL Name: (\S+)", text)} - {"kernel32.dll", "msvcrt.dll"}
    expect(path, "libraries besides Windows' own", needed, {"pd64.dll" if "-64." in path.name else "pd.dll"})
    return set(re.findall(r"\[ *\d+] (\w+)\n", text.split("[Ordinal/Name Pointer] Table")[1].split("\n\n")[0] + "\n"))


def signature_holds(path, commands):
    """Whether each page has the hash that the ad-hoc signature gives it. Apple silicon loads nothing else."""
    data = path.read_bytes()
    start = int(re.search(r"LC_CODE_SIGNATURE\s+cmdsize \d+\s+dataoff (\d+)", commands)[1])
    directory = start + struct.unpack_from(">I", data, start + 16)[0]
    magic, _, _, _, hashes, _, _, pages, limit, size, kind, _, page_bits = struct.unpack_from(">9I4B", data, directory)
    digests = b"".join(hashlib.sha256(data[k << page_bits:min((k + 1) << page_bits, limit)]).digest() for k in range(pages))
    return (magic, kind, limit) == (0xFADE0C02, 2, start) and pages << page_bits >= limit and digests == data[directory + hashes:][:pages * size]


def macos(path, cpu):
    commands = said("llvm-objdump", "--macho", "--private-headers", path)
    expect(path, "CPU", re.search(r"MH_MAGIC_64\s+(\S+)", commands)[1], {"amd64": "X86_64", "arm64": "ARM64"}[cpu])
    expect(path, "oldest macOS", re.search(r"minos (\S+)", commands)[1], "11.0")
    named = lambda command: set(re.findall(rf"cmd {command}\s+cmdsize \d+\s+\w+ (\S+)", commands))
    expect(path, "install name", named("LC_ID_DYLIB"), {f"@loader_path/{path.name}"})
    expect(path, "libraries", named("LC_LOAD_DYLIB"), {"/usr/lib/libSystem.B.dylib"})
    expect(path, "valid signature", signature_holds(path, commands), True)
    loose = re.findall(r"flat-namespace\s+_(\S+)", said("llvm-objdump", "--macho", "--bind", "--lazy-bind", path))
    expect(path, "names that are not Pd's", not_of_pd(loose), set())
    return set(re.findall(r"^0x\w+\s+_(\S+)", said("llvm-objdump", "--macho", "--exports-trie", path), re.M))


def inspect(system, cpu, folder):
    suffixes = {"linux": [".pd_linux", f".linux-{cpu}-64.so"], "windows": [".dll", f".windows-{cpu}-64.dll"],
                "macos": [".pd_darwin", f".darwin-{cpu}-64.so"]}[system]
    exports = {"modal": {"modal_setup", "modal_object_setup"}, **{stem.replace("_tilde", "~"): {f"{stem}_setup"} for stem in OBJECTS}}
    for suffix in suffixes:
        for name, wanted in exports.items():
            path = folder / (name + suffix)
            expect(path, "exports", globals()[system](path, cpu), wanted)
    print(f"{system}-{cpu}: {len(suffixes) * len(exports)} binaries are as they should be")


inspect(*sys.argv[1].split("-"), Path(sys.argv[2]))
