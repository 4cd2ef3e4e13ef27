"""Time each file of the default export and its check, on the example, and the files of a large run.

python -m benchmarks.exports [--against CHECKOUT]  # on Linux
"""

import argparse
import resource
import tempfile
import time
from pathlib import Path

import mortcore as mc
from benchmarks.rounds import compare_checkouts
from benchmarks.speed import PLAIN, made_up
from mortcore.cache import CACHE
from mortcore.export.checking.verify import verify
from mortcore.export.contents import Contents
from mortcore.export.extras import DEFAULT_EXTRAS
from mortcore.scenario.editing.adapt import new_scenario
from mortcore.scenario.result import Result

_LARGEST_RATES = """
import io, time
import mortcore as mc
from benchmarks.speed import PLAIN, made_up
from mortcore.export.contents import Contents
files = Contents(mc.run(PLAIN.changed(horizon=60), made_up(21, 101))).files()
(rates,) = (file for file in files if file.name == "rates.csv")
start = time.process_time()
rates.write(io.BytesIO())
print(time.process_time() - start)
"""


def measure(title: str, result: Result) -> None:
    """Print the size and CPU time of each default file that takes over a tenth of a second, and the time of all."""
    print(title)
    began = time.process_time()
    for file in Contents(result, DEFAULT_EXTRAS).files():
        with tempfile.TemporaryFile() as stream:
            start = time.process_time()
            file.write(stream)
            if (seconds := time.process_time() - start) > 0.1:
                print(f"  {file.name}: {stream.tell() / 1e6:.1f} MB in {seconds:.1f} s")
    print(f"  All files: {time.process_time() - began:.1f} s")
    print(f"  Most memory so far: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3:.0f} MB")


def measure_check(result: Result) -> None:
    """Print the CPU time of checking the result's export, with nothing in the cache."""
    with tempfile.TemporaryDirectory() as folder:
        mc.write_export(result, export := Path(folder) / "export.zip")
        CACHE.clear()
        start = time.process_time()
        verify(export)
    print(f"  Its check: {time.process_time() - start:.1f} s")


def main() -> None:
    """Print every figure."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", type=Path, metavar="CHECKOUT", help="time the large rates.csv there too")
    if other := parser.parse_args().against:
        compare_checkouts("CPU time of the large run's rates.csv", other, _LARGEST_RATES, rounds=3)
    target = {"kind": "improvement", "cause": "Cardiovascular", "rate": 0.02}
    example = mc.run(new_scenario(mc.example()).changed(judgements=[target]))
    measure("The example, with one judgement", example)
    measure_check(example)
    large = mc.run(PLAIN.changed(horizon=60), made_up(21, 101))
    measure("One sex, 10,000 paths, 21 causes, 101 ages, 60 years", large)


if __name__ == "__main__":
    main()
