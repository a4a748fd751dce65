"""A Dask scheduler (no argument) or worker (the scheduler's address) on 127.0.0.1 alone.

It prints its address once it is ready.
"""

import asyncio
import sys

import distributed
from distributed.comm import inproc

LOOPBACK = "127.0.0.1"


def only_loopback(event, arguments):
    if event in ("socket.bind", "socket.connect") and arguments[1][0] != LOOPBACK:
        raise RuntimeError(f"{event} to {arguments[1]}")


async def main(*scheduler):
    kind = distributed.Worker if scheduler else distributed.Scheduler
    options = {"nthreads": 1} if scheduler else {}
    async with kind(
        *scheduler,
        host=LOOPBACK,
        port=0,
        dashboard=False,
        dashboard_address=f"{LOOPBACK}:0",
        **options,
    ) as node:
        print(node.address, flush=True)
        await node.finished()


if __name__ == "__main__":
    sys.addaudithook(only_loopback)
    inproc.global_manager._ip = LOOPBACK  # or Dask looks for a route to the internet
    asyncio.run(main(*sys.argv[1:]))
