"""The command `warm`."""

import peckorder
from peckorder._cli.terminal import tell
from peckorder._core.stopping import scratch_folder


def warm() -> None:
    """Compile now what everyday runs need, as when building a container image.

    It ranks made-up inputs of every common shape, which takes a minute or two.
    """
    from peckorder._api.warming import warm_with, warming_inputs
    from peckorder._core.compiling import cache_is_writable

    if not cache_is_writable():
        raise peckorder.InputError("the compiled kernels cannot be saved. Set NUMBA_CACHE_DIR to a folder.")
    with scratch_folder() as folder:
        inputs = warming_inputs(folder)
        for number, (title, make) in enumerate(inputs.items(), 1):
            tell(f"Compiling for {title} ({number} of {len(inputs)})")
            warm_with(title, make())
