"""Whether trials hold what the analysis that was asked for needs."""

import numpy as np
import pandas as pd

from psychsim.core.mentions import argument
from psychsim.readers import values
from psychsim.readers.apply.answers import codes_in, filled, numbers_in
from psychsim.readers.infer.columns import Choice
from psychsim.readers.infer.inquiry import Inquiry
from psychsim.readers.infer.questions import for_answer
from psychsim.readers.infer.roles import summary_of
from psychsim.readers.infer.signs import FALLING, trend
from psychsim.readers.options import mapping

_MOST_GUESSING_IN_DETECTION = 0.2


def scored_as_detection(trials: pd.DataFrame, measure: str | None, chance: object) -> pd.DataFrame:
    """If the user's chance says so, a response tells whether each stimulus was seen."""
    is_low = isinstance(chance, float) and chance < _MOST_GUESSING_IN_DETECTION
    is_unscored = measure not in (None, "choice") and not {"correct", "n_correct"} & set(trials)
    is_detection = is_low or chance == "yes_no"
    if not (is_unscored and is_detection and {"response", "level"} <= set(trials)):
        return trials
    present = trials["level"] != 0 if chance == "yes_no" else True
    return trials.assign(correct=(trials["response"] > 0) == present)


def check_purpose(trials: pd.DataFrame, choice: Choice | None, inquiry: Inquiry) -> None:
    """`choice` is that of one of the trials' stacks, if their columns were inferred."""
    measure = inquiry.options.measure
    if measure == "choice":
        _check_choices(trials, choice, inquiry)
    elif measure and not {"correct", "n_correct"} & set(trials):
        lines = ["Nothing says whether the answers were correct."]
        if "n_right" in trials or not choice:
            lines.append(f"To fit the answers themselves, add {argument('measure', 'choice')}.")
        elif "response_key" in trials and "side" in trials:
            lines.append(f"Name the response that goes with the right side: {_rights(trials)}.")
            lines.append(f"For a point of equality, add {argument('measure', 'choice')} as well.")
        elif {"side", "response"} <= set(choice.columns):
            lines.append(_about_codes(choice))
        else:
            lines.append(for_answer(choice, inquiry))
        inquiry.ask(*lines)


def _about_codes(choice: Choice) -> str:
    side, response = (choice.columns[name] for name in ("side", "response"))
    table = choice.stack.table
    shared = values.used(values.codes(table[side])) & values.used(values.codes(table[response]))
    said = (
        f'The true answers in "{side}" ({summary_of(table[side])}) do not have the codes of the '
        f'responses in "{response}" ({summary_of(table[response])}). '
    )
    if len(shared) == 2:
        return f"{said}To keep those that do, add {argument('where', {side: sorted(shared)})}."
    return (
        f"{said}Name the code that means right in each, as in {argument('right', ['A', 'B'])}, "
        f"or name the score with {mapping(correct='COLUMN')}."
    )


def _rights(trials: pd.DataFrame) -> str:
    """The two answers as options, with what the data say of them."""
    keys = codes_in(trials, "response_key")
    codes = sorted(values.used(keys))[:2]
    said = " or ".join(argument("right", code) for code in codes)
    rise = trend(_signed_levels(trials), values.looked_up(keys, {codes[0]: 0, codes[-1]: 1}))
    if abs(rise) > -FALLING:
        commoner = codes[-1] if rise > 0 else codes[0]
        said += f' (the answer "{commoner}" gets commoner as the level rises)'
    return said


def _signed_levels(trials: pd.DataFrame) -> np.ndarray:
    sign = np.where(numbers_in(trials, "side") < 0, -1, 1)
    return filled(numbers_in(trials, "signed_level"), numbers_in(trials, "level") * sign)


def _check_choices(trials: pd.DataFrame, choice: Choice | None, inquiry: Inquiry) -> None:
    needs = f"{argument('measure', 'choice')} needs to know"
    if "response" not in trials and "n_right" not in trials:
        if "response_key" in trials:
            inquiry.ask(f"{needs} which answer goes with higher levels: {_rights(trials)}.")
        else:
            inquiry.ask(f"{needs} each response.", for_answer(choice, inquiry) if choice else "")
        return
    if inquiry.options.right or not choice:
        return
    hits = filled((numbers_in(trials, "response") + 1) / 2, numbers_in(trials, "n_right"))
    n = np.nan_to_num(numbers_in(trials, "n_trials"), nan=1)
    if trend(_signed_levels(trials), hits, n) >= FALLING:
        return
    said = "The answer taken for right gets rarer as the level rises, so no rising curve fits."
    columns = choice.columns
    if "response" in columns:
        codes = values.codes(choice.stack.table[columns["response"]]).value_counts().index[:2]
        options = " or ".join(argument("right", code) for code in sorted(codes))
        inquiry.ask(f"{said} Name the answer that goes with higher levels: {options}.")
    elif "n_left" in columns:
        swapped = mapping(n_right=columns["n_left"], n_left=columns["n_right"])
        inquiry.ask(f"{said} Swap the counts: {swapped}.")
