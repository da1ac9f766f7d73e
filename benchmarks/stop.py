"""How long `salesplan solve` takes to check and write its plan and exit, once it is asked to stop."""

import argparse
import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from benchmarks.compare import compile_search
from benchmarks.make_case import make_case
from benchmarks.make_market import make_market
from benchmarks.measure import describe_machine, keep_to_cores


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", default="network")
    parser.add_argument("--market", action="store_true", help="a case for profit, in place of a full one for penalties")
    parser.add_argument("--after", type=float, default=10, metavar="S", help="from the first plan (default: 10)")
    options = parser.parse_args()
    print(describe_machine(keep_to_cores(2)))
    compile_search()
    with tempfile.TemporaryDirectory() as folder:
        case, plan, log = (Path(folder, name) for name in ("case.json", "plan.json", "log.csv"))
        content = make_market(options.size) if options.market else make_case(options.size, full=True)
        case.write_text(json.dumps(content), encoding="utf-8")
        log.touch()
        arguments = ["solve", str(case), "--out", str(plan), "--log", str(log)]
        with subprocess.Popen([sys.executable, "-m", "salesplan_site", *arguments]) as child:
            while child.poll() is None and len(log.read_text(encoding="utf-8").splitlines()) < 2:
                time.sleep(0.1)
            time.sleep(options.after)
            if child.poll() is not None:
                sys.exit("The command ended before it was asked to stop.")
            asked, cpu = time.monotonic(), sum(psutil.Process(child.pid).cpu_times()[:2])
            child.send_signal(signal.SIGINT)
            usage = os.wait4(child.pid, 0)[2]
        print(
            f"Stopped in {time.monotonic() - asked:.1f} s, with {usage.ru_utime + usage.ru_stime - cpu:.1f} s of CPU."
        )


if __name__ == "__main__":
    main()
