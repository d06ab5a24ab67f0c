"""Builds the C kernels. If that fails, the package installs with its Python back end."""

from glob import glob

from setuptools import Extension, setup

setup(
    ext_modules=[
        Extension(
            "dunary._kernels._native",
            sources=sorted(glob("src/dunary/_kernels/c/*.c")),
            depends=sorted(glob("src/dunary/_kernels/c/*.h")),
            extra_compile_args=["-O3", "-g0", "-Wall", "-Wextra", "-fvisibility=hidden"],
            py_limited_api=True,
            optional=True,
        )
    ],
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
)
