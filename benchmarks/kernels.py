"""Time the sparse solvers, and write data/benchmarks/kernels.json.

    python benchmarks/kernels.py [PART ...]

race     S-FW and NL1, dense, small and tuned, beside paper-style C++, for the same steps
weighted S-FW likewise, with real weights and the nodes in random order
gk       GK likewise, beside a C++ sum tree
memory   this machine's rate of independent random read-modify-writes
share    S-FW and NL1 beside that rate, on a random matrix of 10⁷ nodes (needs 5 GB)
scale    the time of a step on a band of 10⁴ and of 10⁸ nodes (needs 8 GB)
tricks   what each trick buys: the same run with that one switched off
startup  the first answer of a new process, without and with compiled code on disk
first    the first call with nothing on disk, beside that of version 0.1.0

Everything runs on one thread. The first five parts need g++. Keep the machine otherwise idle.
"""

import os

os.environ |= {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}

from cases import CASES, GK_CASES, WEIGHTED_CASES
from limits import first_call, memory, scale, share, startup
from race import race
from records import record_parts
from tricks import tricks

PARTS = {
    "race": lambda: race(CASES),
    "weighted": lambda: race(WEIGHTED_CASES),
    "gk": lambda: race(GK_CASES),
    "memory": memory,
    "share": share,
    "scale": scale,
    "tricks": tricks,
    "startup": startup,
    "first": first_call,
}

if __name__ == "__main__":
    record_parts("kernels", PARTS, __doc__)
