"""Builds the C kernels. If that fails, the package installs with its Python back end."""

import re
import sys
import sysconfig
from glob import glob
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

KERNELS = "src/dunary/_kernels/c"
SHARED = ("due", "loops", "plans")  # the folders of libduz that need no other library
HAS_STABLE_ABI = not sysconfig.get_config_var("Py_GIL_DISABLED")
GCC_FLAGS = [
    "-O3",
    "-g0",
    "-Wall",
    "-Wextra",
    "-fvisibility=hidden",
    "-fno-fast-math",  # whatever CFLAGS says: archives need IEEE arithmetic
    "-fno-tree-slp-vectorize",  # the loops have their own vectors, which this would take apart
]
# With any of these, the linker adds code that changes how the whole process rounds its floats.
UNSAFE_TO_LINK = re.compile(r"-ffast-math|-Ofast|-funsafe-math-optimizations|-mdaz-ftz|-mpc\d+")


def files(*patterns):
    return sorted(name for pattern in patterns for name in glob(pattern, recursive=True))


class BuildKernels(build_ext):
    def run(self):
        """A failed compile must not leave an old library, here or in an editable install."""
        for ext in self.extensions:
            name = self.get_ext_filename(ext.name)
            Path(self.build_lib, name).unlink(missing_ok=True)
            if self.inplace or self.editable_mode:
                Path("src", name).unlink(missing_ok=True)
        super().run()

    def build_extension(self, ext):
        if self.compiler.compiler_type != "msvc":  # the others are GCC or Clang, or act as they do
            ext.extra_compile_args = GCC_FLAGS
            linker = self.compiler.linker_so  # which has CFLAGS too
            self.compiler.linker_so = [
                word for word in linker if not UNSAFE_TO_LINK.fullmatch(word)
            ]
        super().build_extension(ext)


setup(
    ext_modules=[
        Extension(
            "dunary._kernels._native",
            sources=files(f"{KERNELS}/*.c", *(f"libduz/{name}/*.c" for name in SHARED)),
            depends=files(f"{KERNELS}/*.h", "libduz/**/*.h"),
            include_dirs=["libduz", KERNELS],
            libraries=[] if sys.platform == "win32" else ["m"],
            py_limited_api=HAS_STABLE_ABI,
            optional=True,
        )
    ],
    cmdclass={"build_ext": BuildKernels},
    options={"bdist_wheel": {"py_limited_api": "cp311"}} if HAS_STABLE_ABI else {},
)
