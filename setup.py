"""Lets pip build the module with CMake. KICKBEAM_BUILD may name a build that has it already."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from setuptools import Extension, setup  # type: ignore[import]
from setuptools.command.build_ext import build_ext  # type: ignore[import]

ROOT = Path(__file__).resolve().parent


class BuildWithCMake(build_ext):  # type: ignore[misc]
    def build_extension(self, extension: Extension) -> None:
        build = Path(os.environ.get("KICKBEAM_BUILD") or self.compile())
        module = Path(self.get_ext_fullpath(extension.name))
        module.parent.mkdir(parents=True, exist_ok=True)
        for file in (build / "python/kickbeam" / module.name, *build.glob("plugins/*.so")):
            shutil.copy(file, module.parent)

    def compile(self) -> str:
        build = str(self.build_temp)
        jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL", str(os.cpu_count()))
        subprocess.run(["cmake", "-S", ROOT, "-B", build, "--preset", "default",
                        "-DKICKBEAM_BUILD_TESTS=OFF", f"-DPython3_EXECUTABLE={sys.executable}"],
                       check=True)
        subprocess.run(["cmake", "--build", build, "--parallel", jobs, "--target",
                        "kickbeam_python"], check=True)
        return build


# The folder build/ is CMake's own.
with tempfile.TemporaryDirectory() as scratch:
    setup(
        version=re.findall(r"kickbeam VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0],
        packages=["kickbeam"],
        package_dir={"": "python"},
        package_data={"kickbeam": ["py.typed", "*.pyi"]},
        ext_modules=[Extension("kickbeam._core", sources=[])],
        cmdclass={"build_ext": BuildWithCMake},
        options={"build": {"build_base": scratch}, "egg_info": {"egg_base": scratch}},
    )
