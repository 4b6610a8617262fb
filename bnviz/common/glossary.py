"""The field's terms in plain words, for the app and the docs. `python -m bnviz.common.glossary` prints the page."""

import re
from typing import NamedTuple


class Term(NamedTuple):
    name: str
    spellings: str  # a regular expression
    definition: str


# fmt: off
TERMS = (
    Term("α_r", "α_r", "Sets the threshold c_r. At 0.8, the lightest 80% of the pilot's samples lie below it. A higher "
         "value rejects more samples, which evens the weights out and takes more work for each sample that is left."),
    Term("α_s", "α_s", "Sets the threshold c_s. At 0.99, the heaviest 1% of the pilot's samples lie above it. A lower "
         "value splits more samples into lighter copies."),
    Term("ε-cutoff", "ε-cutoff|ε", "Raises every entry of q that is below ε to ε, so that no possible state is drawn "
         "too rarely. A large ε wastes samples on unlikely states."),
    Term("λ message", "λ messages?|λ", "What a node hears from the evidence below it: how likely that evidence would "
         "be under each of the node's states."),
    Term("Σw·1[state]", r"Σw·1\[state\]", "The sum of the weights of the samples that have this state. Divided by Σw, "
         "the sum of all weights, it estimates the state's probability."),
    Term("× average", "× average", "How many times larger this factor is in this sample than in an average one."),
    Term("ASREPIS-BN", "ASREPIS-BN", "EPIS-BN with weight control: on the way, it rejects light samples and splits "
         "heavy ones."),
    Term("Blame", "[Bb]lame", "How much a node's table of q differs from the best one that it could have, in nats."),
    Term("c_r", "c_r", "The rejection threshold. A sample with a weight w below it survives with chance w / c_r, and "
         "then weighs c_r. On average it keeps its weight."),
    Term("c_s", "c_s", "The splitting threshold. A sample above it is split into copies that share its weight."),
    Term("Checkpoint", "[Cc]heckpoints?", "A place partway through a sample where its weight so far is compared with "
         "the thresholds."),
    Term("cv_c", "cv_c", "A switch for weight control. Where the pilot's cv² is below cv_c, the weights count as even "
         "enough, and nothing is rejected or split."),
    Term("cv²", "cv²", "How uneven the weights are: their variance over their squared mean. It is 0 when all are "
         "equal. At 9, ten samples are worth one."),
    Term("EPIS-BN", "EPIS-BN", "A sampler that first passes the evidence through the network, and then draws from "
         "tables that lean toward it."),
    Term("ESS", "ESS|[Ee]ffective sample size", "The effective sample size: how many equally weighted samples a run "
         "is worth. A split sample counts as one with all its copies."),
    Term("Evidence", "[Ee]vidence", "The states that have been observed. Their nodes are amber on the graph."),
    Term("Gibbs sampling", "Gibbs sampling", "Keeps one state of the whole network, and redraws one node at a time "
         "given all the others. The sequence of states is called a chain."),
    Term("Hellinger error", "Hellinger errors?|Error", "How far the estimated probabilities are from the exact ones: "
         "the root mean square of √estimate − √exact, over all states. 0 is perfect."),
    Term("Interval", "95% intervals?|intervals?", "A range around an estimate that should hold the exact value in 95 "
         "runs of 100."),
    Term("k̂", "k̂", "Pareto k̂ describes the largest weights. Above 0.7 they have a heavy tail, which does harm if "
         "they also hold a fair share of the total weight."),
    Term("KL divergence", "KL divergence|KL floor|nats", "How far q is from the posterior, in units called nats. Its "
         "floor is the least that any tables on the same arcs can reach."),
    Term("Likelihood weighting", "[Ll]ikelihood weighting", "A sampler that draws from the network's own tables, and "
         "weights each sample by how likely the evidence is under it."),
    Term("Logic sampling", "[Ll]ogic sampling", "A sampler that draws every node, and discards the samples that "
         "disagree with the evidence."),
    Term("Lookahead", "[Ll]ookahead", "Judging a sample's weight together with a forecast of the evidence that it has "
         "yet to meet."),
    Term("Markov blanket", "Markov blanket|blanket", "A node's parents, its children and their other parents. Given "
         "those, no other node tells anything about it."),
    Term("P(e)", r"P\(e\)", "The probability of the evidence. The mean weight estimates it."),
    Term("Pilot", "[Pp]ilot", "A short trial run without weight control, from whose weights the thresholds are set."),
    Term("Posterior", "[Pp]osteriors?", "The probability of a state given the evidence. It is what a sampler "
         "estimates."),
    Term("Prior", "[Pp]riors?", "The probability of a state before anything is observed."),
    Term("Proposal", "[Pp]roposals?|q", "The tables q that a sampler draws from. They may differ from the network's "
         "own tables P, and the weight makes up for that."),
    Term("Quantile", "[Qq]uantiles?", "The value below which a given share lies. The 0.8 quantile has 80% of the "
         "weights below it."),
    Term("R-hat", "R-hat|R̂", "Compares several Gibbs chains. It is near 1 when they agree."),
    Term("Rao-Blackwellised counts", "Rao-Blackwellised counts", "Counting the chances of all of a node's states, "
         "given the rest of the sample, and not the drawn state alone. It gives less noise."),
    Term("Sample", "[Ss]amples?", "One guess at the state of every node, drawn at random."),
    Term("Sampling limit", "[Ss]ampling limit", "The error that samples drawn straight from the posterior would have. "
         "A sampler with plain counts can hope for no better."),
    Term("Seed", "[Ss]eeds?", "The number from which the random numbers are made. The same seed repeats a run."),
    Term("Shift", "Shift", "How far the evidence has moved a node: the largest change of one of its states from "
         "prior to posterior, in percentage points."),
    Term("Sobol points", "Sobol points", "Numbers that stand in for random ones, and are spread more evenly."),
    Term("Tempering", "[Tt]empering", "Flattening each row of q, by taking it to the power 1/T."),
    Term("Weight", "[Ww]eights?", "How much a sample counts: its probability together with the evidence, over its "
         "chance of being drawn. An estimate is a state's share of the total weight."),
    Term("Weight control", "[Ww]eight control", "Rejecting light samples by chance and splitting heavy ones, so that "
         "work goes to the samples that count. It adds no bias."),
    Term("Weight window", "[Ww]eight window|window", "Weight control whose two thresholds are multiples of the mean "
         "weight."),
    Term("Work", "Work|work", "All that a run does, with its set-up and its rejected samples, counted in plain "
         "samples of the network. Unlike seconds, it is the same on every machine."),
)
# fmt: on

DEFINITIONS = {term.name: term.definition for term in TERMS}

# Longer names come first, so that "weight control" is not taken for "weight".
_BY_LENGTH = sorted(TERMS, key=lambda term: -len(term.name))
_ANY_TERM = re.compile(r"(?<![\w=-])(?:" + "|".join(f"({term.spellings})" for term in _BY_LENGTH) + r")(?![\w=-])")


def split_at_terms(text: str) -> list[tuple[str, Term | None]]:
    """The text in pieces. The first mention of each term is a piece of its own."""
    pieces: list[tuple[str, Term | None]] = []
    end, seen = 0, set[Term]()
    for found in _ANY_TERM.finditer(text):
        if (term := _BY_LENGTH[(found.lastindex or 1) - 1]) not in seen:
            pieces += [(text[end : found.start()], None), (found[0], term)]
            end, seen = found.end(), seen | {term}
    return [*pieces, (text[end:], None)]
