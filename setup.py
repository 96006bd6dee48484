"""The engine's native kernel. Everything else about the package is in pyproject.toml."""

from glob import glob

from setuptools import Extension, setup

kernel = Extension(
    "jscfa.datalog._kernel",
    sources=sorted(glob("runner/datalog/kernel/*.c")),
    depends=sorted(glob("runner/datalog/kernel/*.h")),
    define_macros=[("Py_LIMITED_API", "0x030B0000")],
    extra_compile_args=["-std=gnu11", "-O2", "-g0", "-fvisibility=hidden"],
    libraries=["m"],
    py_limited_api=True,
)
setup(ext_modules=[kernel], options={"bdist_wheel": {"py_limited_api": "cp311"}})
