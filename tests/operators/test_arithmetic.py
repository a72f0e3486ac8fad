"""The kernels give the same bits on a processor that has neither AVX nor fused multiplication."""

import os
import platform
import subprocess
import sys

import numpy as np
import pytest

from hidimo.operators.arithmetic import dot
from hidimo.operators.embedding import GaussianEmbedding
from tests.support import ROOT


def fingerprint():
    rng = np.random.default_rng(0)
    x = GaussianEmbedding(300, 9, rng, scale=0.1)(rng.random((5, 9)))
    return [x.tobytes().hex(), dot(x[0], x[1]), float(dot(*x[:2].astype(np.float32)))]


@pytest.mark.parametrize("length", [0, 5, 32, 1000])
def test_dot_is_the_inner_product(length):
    left, right = np.random.default_rng(length).random((2, length))
    assert dot(left, right) == pytest.approx(left @ right, rel=1e-13)


@pytest.mark.skipif(platform.machine() != "x86_64", reason="names an x86 processor")
def test_the_oldest_processor_gets_the_same_bits(tmp_path):
    oldest = {"NUMBA_CPU_NAME": "x86-64", "NUMBA_CPU_FEATURES": "", "NUMBA_CACHE_DIR": str(tmp_path)}
    code = "from tests.operators.test_arithmetic import fingerprint; print(fingerprint())"
    done = subprocess.run(
        [sys.executable, "-c", code], env=os.environ | oldest, cwd=ROOT, capture_output=True, text=True
    )
    assert done.stdout.strip() == str(fingerprint()), done.stderr
