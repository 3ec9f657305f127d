"""Helpers that tests import."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent


def require(present, reason):
    """Skip a test whose tool or data is absent. In CI nothing may be absent."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
