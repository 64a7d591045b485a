"""An executor on a running Dask cluster."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from waveplace._base.errors import WaveplaceError, import_extra, log

_SECONDS_TO_CONNECT = 10


@contextmanager
def cluster(address: str) -> Iterator[Executor]:
    distributed = import_extra("distributed", "cluster")
    try:
        distributed.comm.get_address_host_port(address)  # a Client hangs on a malformed address
        client = distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise WaveplaceError(
            f"Cannot reach a Dask scheduler at {address!r} ({error}). Start one with "
            "`dask scheduler`, and give the address that it prints, such as tcp://HOST:8786."
        ) from error
    with client:
        if not client.nthreads():
            log.warning(f"Waiting for workers. Start them with: dask worker {address}")
        yield client.get_executor(pure=False)
