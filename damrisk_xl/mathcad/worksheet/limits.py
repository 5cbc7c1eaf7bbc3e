"""How much a worksheet may ask for. docs/mathcad.md states these."""

MAX_NESTING = 200  # of one expression, the functions that it calls included
MAX_ELEMENTS = 250_000  # of one matrix, or one range that is expanded
MAX_REGION_STEPS = 400_000
MAX_SHARED_STEPS = 1_500_000  # for loops, sums and large matrices, over the whole worksheet
STEPS_PER_NODE = 20  # which every region has to itself, so plain arithmetic still works after a runaway
MAX_PROBE_STEPS = 500  # to find out whether a function is a table or a quantile
MAX_TEXT = 300  # characters shown of an expression, a name or a string
