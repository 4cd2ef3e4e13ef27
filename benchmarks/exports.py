"""Time each exported file on the example and on a large run, and report the most memory used.

python -m benchmarks.exports  # on Linux
"""

import resource
import tempfile
import time

import mortcore as mc
from benchmarks.speed import PLAIN, made_up
from mortcore.export.contents import Contents
from mortcore.export.extras import DEFAULT_EXTRAS, EXTRAS
from mortcore.scenario.result import Result


def measure(title: str, result: Result, extras: tuple[str, ...]) -> None:
    """Print the size and CPU time of each file that takes over a tenth of a second."""
    print(title)
    for file in Contents(result).files(extras):
        with tempfile.TemporaryFile() as stream:
            start = time.process_time()
            file.write(stream)
            if (seconds := time.process_time() - start) > 0.1:
                print(f"  {file.name}: {stream.tell() / 1e6:.1f} MB in {seconds:.1f} s")
    print(f"  Most memory so far: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3:.0f} MB")


def main() -> None:
    """Print every figure."""
    measure("The example", mc.run(PLAIN), tuple(EXTRAS))
    large = mc.run(PLAIN.changed(horizon=60), made_up(21, 101))
    measure("One sex, 10,000 paths, 21 causes, 101 ages, 60 years", large, DEFAULT_EXTRAS)


if __name__ == "__main__":
    main()
