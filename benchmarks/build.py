"""Times a cold build of the wheel at some commits, in seconds of processor time. Unix only.

python benchmarks/build.py 6b37a05 HEAD

The build's requirements must be installed, so that fetching them is not timed.
"""

import os
import resource
import subprocess
import sys
import tempfile


def processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def cold_build(commit: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(["git", "archive", commit], stdout=subprocess.PIPE, check=True)
        subprocess.run(["tar", "-x"], input=archive.stdout, cwd=folder, check=True)
        wheel = [sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "--no-build-isolation"]
        uncached = os.environ | {"CCACHE_DISABLE": "1", "CMAKE_BUILD_PARALLEL_LEVEL": "1"}
        before = processor_seconds()
        subprocess.run([*wheel, "--no-cache-dir", "."], cwd=folder, env=uncached, check=True)
        return processor_seconds() - before


if __name__ == "__main__":
    first = None
    for commit in sys.argv[1:] or ["HEAD"]:
        seconds = cold_build(commit)
        first = first or seconds
        print(f"{commit}: {seconds:.0f} s, {seconds / first:.2f} times the first", flush=True)
