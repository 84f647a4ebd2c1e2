import subprocess
import sys

import pytest

from clsc_lib.study import cpu_seconds

BUSY = "import time\nwhile time.process_time() < 0.3: pass"


@pytest.mark.skipif(sys.platform == "win32", reason="Windows does not report the time of child processes")
def test_the_time_of_a_child_process_counts():
    before = cpu_seconds()
    subprocess.run([sys.executable, "-c", BUSY], check=True)
    assert cpu_seconds() - before > 0.25
