"""Moazzezi (2011): a recurrent network that codes by the change in its centre of mass."""

from common import main
from moazzezi_parts.accumulation import accumulation
from moazzezi_parts.filters import trade_off
from moazzezi_parts.learning import few_examples, other_tasks, training
from moazzezi_parts.robustness import robustness

if __name__ == "__main__":
    main(
        "Moazzezi (2011)",
        robustness, accumulation, trade_off, training, few_examples, other_tasks,
    )  # fmt: skip
