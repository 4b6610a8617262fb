"""Every number that steers `auto`, with its reason. Costs are in draws, the unit of `bnviz.model.work`.

A change here can cost accuracy on hard networks, so check it with `python -m benchmarks hard budgets`.
"""

from bnviz.proposals.mini_buckets import ENTRY_COST

# How much set-up a budget pays for

# Under a budget of time, this speed is assumed, with the weight of this many seconds, until the run shows its own.
ASSUMED_DRAWS_A_SECOND, ASSUMED_SECONDS = 1.2e9, 0.02
# A sample with products of tables and Rao-Blackwellised counts costs about this many plain ones.
PLAIN_SAMPLES_PER_SAMPLE = 9
# A run with a target error usually ends long before its cap, so set-up is sized for this many samples at most.
MOST_EXPECTED_SAMPLES = 1_000_000
# One step of set-up takes at most this share of the time or work that is left, so that samples can still be drawn.
LARGEST_SHARE = 0.6
# Under a budget of samples nothing limits set-up, so it is held to this multiple of the samples' cost.
LARGEST_MULTIPLE = 4.0
# On a small network samples cost next to nothing, but an answer that can be trusted is still worth a second or two.
TRUST_COST_PER_SAMPLE, MOST_TRUST_COST = 22_000, 2.2e9
# The share of what is left that a step may take when its gain is not known beforehand.
SPECULATIVE_SHARE = 0.12

# What set-up costs for each node, whatever the size of its tables

SLICING_COST = 15_000  # restricting the tables to the evidence
PROGRAM_COST = 27_000  # laying a proposal's table out for the kernel
BLANKET_COST = 80_000  # preparing Rao-Blackwellised counts
EPIS_COST = 60_000  # building an EPIS-BN table
# The cheapest elimination with its pilot: where few buckets need splitting, and where many do.
NARROW_ELIMINATION_COST, WIDE_ELIMINATION_COST = 110_000, 450_000
# An entry of an unsplit table is computed and then copied for the kernel, each time into fresh memory.
EXACT_ENTRY_COST = 3.5 * ENTRY_COST

# Whether to start with EPIS-BN or with elimination

# A network is narrow if exact elimination needs at most this many entries for each node.
NARROW_ENTRIES = 5000
# On a narrow network the gain of elimination is large and sure, so it may take this share of what is left.
NARROW_SHARE = 0.75
# On a wide network, elimination comes first if it takes less than the first share of what is left. Above the
# second share it is tried only if the pilot of EPIS-BN is degenerate.
AMPLE_SHARE, TIGHT_SHARE = 0.05, 0.35
# Between those shares, EPIS-BN is kept if its cv² is lower than this: small tables would gain little on it.
POOR_CV2 = 50
# Simplifying the network pays only if elimination needs more than this many entries for each node.
SIMPLIFY_ABOVE_ENTRIES = 2000
# With more nodes than this and plain counts, Sobol points gain less than they cost.
MOST_SOBOL_NODES = 256

# The candidates of elimination, each with larger tables than the last

# The first candidate is cheap, since it is often good enough: small tables, and a cost per node plus a constant.
FIRST_MAX_TABLE = 4096
FIRST_COST_PER_NODE, FIRST_COST = 1_050_000, 75_000_000
# Each candidate may cost this many times the last, so that all earlier ones together cost little beside it.
COST_GROWTH = 8
# If the budget ends within this multiple of the next candidate's cost, that candidate takes it all and is the last.
LAST_CANDIDATE_STRETCH = 4
# A candidate that is less than this many times as costly as the last would hardly differ from it.
LEAST_COST_GROWTH = 2
# If a candidate's cost grew by less than this, memory or `max_table` has capped it, and the search ends.
STALLED_COST_GROWTH = 1.5
# Unsplit tables end the search, so they may cost this many times what was planned for the candidate.
EXACT_OVERRUN = 4
# The reverse order is tried if the budget pays for this many first candidates, which leaves room for a larger one.
ROOM_FOR_REVERSE_ORDER = 3
# Min-fill gains more from larger tables, so the reverse order is kept only if its cv² is this many times lower.
CLEAR_WIN = 5
# The shares of a candidate's cost that go to the search for its order, and to its pilot.
ORDER_SEARCH_SHARE, PILOT_SHARE = 0.15, 0.03
# A candidate can take longer than its cost said. At these shares of a time budget it stops matching, and gives up.
HURRY_AT, GIVE_UP_AT = 0.6, 0.75

# Pilots

# Even where samples are costly a pilot has this many, since fewer tell nothing about cv².
FEWEST_PILOT_SAMPLES = 256
# Control may reject nearly every sample, so a pilot ends after this many rounds, however few have finished.
MOST_PILOT_ROUNDS = 64
# With fewer effective samples than this, cv² tells little but the pilot's size.
DEGENERATE_ESS = 20
# A pilot that misses the heavy weights has a low P(e). Its shortfall, to this power, counts against it.
MISSED_MASS_POWER = 4

# Weight control

# Trying control against none costs up to ten pilots, and may take a fifth of the budget. With less, it goes untried.
PILOTS_FOR_TRIAL = 50
# The pilot with control takes this share of the sampling's cost, and at most this multiple of the pilot without.
CONTROL_PILOT_SHARE, CONTROL_PILOT_MULTIPLE = 0.04, 4
