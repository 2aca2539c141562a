"""Repeats a build's compile commands for macOS: compile_for_macos.py BUILD WORK-FOLDER"""
import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

BUILD, WORK = (Path(argument).resolve() for argument in sys.argv[1:3])

# /usr/include has Linux's C library too, so only these are taken from it.
LENT = ["boost", "CLI", "fast_float", "fmt", "hwy", "oneapi", "spdlog", "tbb", "toml++",
        "archive*.h", "expat*.h", "readstat.h", "xxhash.h", "zconf.h", "zlib.h",
        "*-linux-gnu/expat_config.h"]

# Debian's pyconfig.h picks another by the system. That other one comes last, and replaces it.
PYTHON = ["python3*/*", "*-linux-gnu/python3*/pyconfig.h"]


def lend_headers():
    folder = WORK / "include"
    for into, patterns in (folder, LENT), (folder / "python", PYTHON):
        into.mkdir(exist_ok=True)
        for header in (file for pattern in patterns for file in Path("/usr/include").glob(pattern)):
            (into / header.name).unlink(missing_ok=True)
            (into / header.name).symlink_to(header)

    # Debian's HDF5 asks for this.
    (folder / "features.h").write_text("")
    return folder


def compile_one(entry, headers):
    words = shlex.split(entry["command"])
    flags = [word for before, word in zip(words, words[1:])
             if word.startswith(("-D", "-I", "-isystem", "-std")) or before == "-isystem"]

    # With Zig's headers, <cfloat> defines nothing once <cmath> has been read.
    first = ["-I", headers / "python", "-DFLT_MAX=__FLT_MAX__", "-DFLT_RADIX=__FLT_RADIX__"]
    done = subprocess.run(
        [WORK / "ziglang/zig", "c++", "-target", "aarch64-macos.13.3", *first, *flags, "-isystem",
         headers, "-O0", "-g0", "-fno-sanitize=all", "-w", "-c", entry["file"], "-o", os.devnull],
        cwd=entry["directory"], env={**os.environ, "ZIG_GLOBAL_CACHE_DIR": str(WORK / "cache")})
    return done.returncode == 0


def main():
    entries = [entry for entry in json.loads((BUILD / "compile_commands.json").read_text())
               if not any(part in entry["file"] for part in ("/tests/", "-packages/"))]
    headers = lend_headers()
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        passed = sum(pool.map(lambda entry: compile_one(entry, headers), entries))
    print(f"{passed} of {len(entries)} files compile for macOS")
    sys.exit(0 if 0 < passed == len(entries) else 1)


main()
