"""What `auto` may spend on set-up, in draws. The clock has a say only under a budget of time."""

from dataclasses import dataclass
from math import inf

from bnviz.algorithms.auto import constants
from bnviz.sampling.budget import Context


@dataclass
class SetupBudget:
    context: Context
    unbilled: float = 0.0  # set-up that every sampler has. It counts as no work, but it takes time

    @property
    def left(self) -> float:
        """What set-up and sampling have to share. Under a budget of samples they do not compete."""
        context, budget = self.context, self.context.budget
        if budget.seconds:
            seconds = context.stopwatch.seconds
            done = context.work_counter.draws + self.unbilled
            assumed = constants.ASSUMED_DRAWS_A_SECOND * constants.ASSUMED_SECONDS
            speed = (done + assumed) / (seconds + constants.ASSUMED_SECONDS)
            return max(budget.seconds - seconds, 0.0) * speed
        return max(budget.work * context.unit - context.work_counter.draws, 0.0) if budget.work else inf

    @property
    def sampling(self) -> float:
        """What the samples would cost if they began now."""
        budget = self.context.budget
        if budget.samples is None:
            return self.left
        samples = min(budget.samples, constants.MOST_EXPECTED_SAMPLES) if budget.target_error else budget.samples
        return samples * constants.PLAIN_SAMPLES_PER_SAMPLE * self.context.unit

    def to_improve(self, cv2: float) -> float:
        """What a better proposal is worth. A perfect one would be as good as 1 + cv² times the samples."""
        if self.context.budget.samples is None:
            return self.left * constants.LARGEST_SHARE * (1 - 1 / (1 + cv2))
        for_trust = min(self.context.budget.samples * constants.TRUST_COST_PER_SAMPLE, constants.MOST_TRUST_COST)
        return max(self.sampling * min(cv2, constants.LARGEST_MULTIPLE), for_trust if cv2 == inf else 0.0)
