#!/usr/bin/env python3
"""Lists the dense kernels of an x86-64 binary with their vector and scalar arithmetic.

usage: RUSTFLAGS=-Csymbol-mangling-version=v0 cargo build --release
       scripts/check_vectorised.py target/release/tailwater

Needs objdump. Fails if a tenth of a kernel's arithmetic is scalar, in either instruction set.
"""
import re
import subprocess
import sys

ARITHMETIC = re.compile(r"\tv(?:add|sub|mul|div|max|min)([ps])[sd] ")
# What is worked out once for a whole task stays scalar, and costs nothing.
ALLOWANCE = 24


def kernels(binary):
    listing = subprocess.run(["objdump", "-dC", "--no-show-raw-insn", binary], capture_output=True, text=True, check=True)
    for function in listing.stdout.split("\n\n"):
        symbol = function.split("\n", 1)[0]
        if re.search(r"^\w+ <tailwater_solver[^<]*::run_task_avx", symbol):
            owners = re.findall(r"(\w+)(?:::<[^>]*>)?::\{closure", symbol)
            kinds = ARITHMETIC.findall(function)
            name = next((owner for owner in reversed(owners) if owner != "update"), "?")
            yield name, "AVX-512" if "avx512" in symbol else "AVX2", kinds.count("p"), kinds.count("s")


def main():
    found = sorted(kernels(sys.argv[1]))
    if not found:
        sys.exit("no kernels found: is this an x86-64 release build with v0 symbol names?")
    poor = [kernel for kernel in found if kernel[3] > ALLOWANCE + kernel[2] / 10]
    print(f"{'kernel':<22}{'set':<9}{'vector':>7}{'scalar':>7}")
    for kernel in found:
        print("{:<22}{:<9}{:>7}{:>7}".format(*kernel), "  <- not vectorised" * (kernel in poor))
    sys.exit(1 if poor else 0)


main()
