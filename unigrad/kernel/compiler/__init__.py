"""How the update rules become machine code. It is internal: see `CONTRIBUTING.md`."""

from unigrad.kernel.compiler.rules import bound, compiled, entry, inlined, vectorised  # noqa: F401
from unigrad.kernel.compiler.states import State, flat, stack  # noqa: F401
from unigrad.kernel.compiler.steps import Step, Steps, perform  # noqa: F401
