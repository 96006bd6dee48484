"""The build backend: setuptools, and a C compiler where the machine has none."""

from typing import Any

from compilers import ZIG_REQUIREMENT, installed_compiler
from setuptools import build_meta
from setuptools.build_meta import *  # noqa: F403


def get_requires_for_build_wheel(config_settings: Any = None) -> list[str]:
    return build_meta.get_requires_for_build_wheel(config_settings) + _compiler_requirements()


def get_requires_for_build_editable(config_settings: Any = None) -> list[str]:
    return build_meta.get_requires_for_build_editable(config_settings) + _compiler_requirements()


def _compiler_requirements() -> list[str]:
    return [] if installed_compiler() else [ZIG_REQUIREMENT]
