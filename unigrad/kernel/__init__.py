"""The built-in methods as machine code. `CONTRIBUTING.md` explains it.

This is all of it that the rest of `unigrad` uses, and no other package uses any.
"""

from unigrad.kernel.engine import Compiled as Compiled
from unigrad.kernel.losses import gradient_writer as gradient_writer
from unigrad.kernel.losses import round_gradient as round_gradient
from unigrad.kernel.losses import round_value as round_value
