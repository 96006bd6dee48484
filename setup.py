"""Builds the engine's native kernel. Everything else about the package is in pyproject.toml."""

import os
import runpy
import sys
from glob import glob

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

FLAGS = ["-std=gnu11", "-O2", "-fPIC", "-fvisibility=hidden", "-DNDEBUG"]
SHARED = ["-shared", "-undefined", "dynamic_lookup"] if sys.platform == "darwin" else ["-shared"]


class BuildKernel(build_ext):
    """Uses flags of its own, because Python's are for the compiler that built Python."""

    def build_extensions(self) -> None:
        compilers = runpy.run_path("building/compilers.py")
        command = compilers["installed_compiler"]() or compilers["ZIG"]
        for variable in ("ZIG_GLOBAL_CACHE_DIR", "ZIG_LOCAL_CACHE_DIR"):
            os.environ.setdefault(variable, os.path.abspath(os.path.join(self.build_temp, "zig")))
        extra = os.environ.get("CFLAGS", "").split()
        self.compiler.set_executables(compiler_so=[*command, *FLAGS, *extra], linker_so=[*command, *SHARED, *extra])
        self.compiler.library_dirs = []
        super().build_extensions()


kernel = Extension(
    "jscfa.datalog._kernel",
    sources=sorted(glob("runner/datalog/kernel/*.c")),
    depends=sorted(glob("runner/datalog/kernel/*.h")),
    libraries=["m"],
    py_limited_api=True,
)
setup(ext_modules=[kernel], cmdclass={"build_ext": BuildKernel}, options={"bdist_wheel": {"py_limited_api": "cp311"}})
