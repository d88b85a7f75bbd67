"""The keys of a protocol, with their types and defaults."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    NonNegativeFloat,
    PlainSerializer,
    PlainValidator,
    PositiveFloat,
    PositiveInt,
    PrivateAttr,
    Tag,
    WithJsonSchema,
    model_validator,
)

from psychsim.core import kinds
from psychsim.core.distributions import Varying
from psychsim.core.errors import Problem
from psychsim.core.pilot import Pilot
from psychsim.core.plan import Plan
from psychsim.core.settings import Kind, Settings, Share, as_meant
from psychsim.core.text import CONTROL_CHARACTERS
from psychsim.traits.parameters import TYPICAL, Confidence, Habits, ReactionTime

DEFAULT_KINDS = {"actor": "feedforward", "critic": "uncertainty", "procedure": "fixed"}
TRAITS = ("lapse", "acuity", "daily_variation")  # every subject has them, whatever its actor
BEHAVIOURS = ("reaction_time", "confidence", "habits")  # traits that are off unless asked for
SUBJECT = ("actor", "critic", *TRAITS, *BEHAVIOURS)  # what a theory states
REPLACEABLE = ("subjects", *SUBJECT, "dropout", "timing", "sessions")  # by a group
MAX_SUBJECTS = 1_000_000


def keys_of(part: Any) -> dict[str, Any]:
    """What `kinds.settings_of` would turn back into the same part."""
    return part.model_dump(by_alias=True) | {"kind": part._passed or part.kind}


def _of_family(family: str) -> list[Any]:
    """Annotations for a `kind` with its parameters, or for the kind's bare name."""

    def validate(given: Any) -> Any:
        if family == "task" and isinstance(given, Kind):
            given = given.model_dump(by_alias=True) | {"kind": type(given)}
        given = {"kind": given} if isinstance(given, str | type) else given
        if not isinstance(given, dict) or not isinstance(given.get("kind"), str | type):
            raise Problem(f"needs a `kind`, one of: {', '.join(kinds.KINDS[family])}.")
        return kinds.settings_of(family, given)

    return [
        PlainValidator(validate),
        PlainSerializer(keys_of),
        WithJsonSchema({"family": family}),
    ]


def _of_behaviour(parameters: Any) -> list[Any]:
    """Annotations for a trait's parameters, for `typical`, or for false if the trait is off."""

    def validate(given: Any) -> Any:
        given = as_meant(given, bool | Literal["typical"])
        if given is False:
            return False
        if given != TYPICAL and not isinstance(given, dict | parameters):
            raise Problem(
                f"must be {TYPICAL}, false, or a mapping that changes some of these keys: "
                f"{', '.join(parameters.model_fields)}."
            )
        return parameters.model_validate({} if given == TYPICAL else given)

    return [
        PlainValidator(validate),
        PlainSerializer(lambda given: given.model_dump() if given else given),
        WithJsonSchema({"family": parameters.__name__}),
    ]


def _usable_name(name: str) -> str:
    if not name.strip() or len(name) > 200 or CONTROL_CHARACTERS.search(name) or "\n" in name:
        raise Problem("a name needs 1 to 200 printable characters, on one line.")
    return name


def _feedback(given: Any) -> float | str:
    given = as_meant(given, float | bool | Literal["block"])
    if given != "block" and not (isinstance(given, int | float) and 0 <= given <= 1):
        raise Problem(f'must be true, false, block or a share from 0 to 1, not "{given}".')
    return given if given == "block" else float(given)


Name = Annotated[str, AfterValidator(_usable_name)]
AnyTask = Annotated[Any, *_of_family("task")]
AnyProcedure = Annotated[Any, *_of_family("procedure")]
AnyActor = Annotated[Any, *_of_family("actor")]
AnyCritic = Annotated[Any, *_of_family("critic")]
AnyReactionTime = Annotated[Any, *_of_behaviour(ReactionTime)]
AnyConfidence = Annotated[Any, *_of_behaviour(Confidence)]
AnyHabits = Annotated[Any, *_of_behaviour(Habits)]
Subjects = Annotated[int, Field(ge=1, le=MAX_SUBJECTS)]
Feedback = Annotated[
    Any,
    PlainValidator(_feedback),
    WithJsonSchema(
        {"anyOf": [{"type": ["boolean", "number"], "minimum": 0, "maximum": 1}, {"const": "block"}]}
    ),
]
_MAY_BE_EMPTY = BeforeValidator(lambda keys: {} if keys is None else keys)
Variation = Annotated[float, Field(ge=0, le=5)]
Weights = Annotated[
    Annotated[dict[str, PositiveFloat], Tag("<names>")]
    | Annotated[list[PositiveFloat], Tag("<list>")],
    Discriminator(lambda weights: "<list>" if isinstance(weights, list) else "<names>"),
]
_REPLACES_PHASES = "Replaces the phase's value, and inherits no part of it."
_REPLACES_PROTOCOLS = "Replaces the protocol's value, and inherits no part of it."


class PerTask(Settings):
    """The keys of a phase that one task can replace, under `per_task`."""

    procedure: AnyProcedure | None = Field(None, description=_REPLACES_PHASES)
    feedback: Feedback | None = Field(None, description=_REPLACES_PHASES)
    false_feedback: Share | None = Field(None, description=_REPLACES_PHASES)
    right_share: Share | None = Field(None, description=_REPLACES_PHASES)


class Until(Settings):
    """What ends a phase early for a subject."""

    accuracy: float = Field(
        gt=0,
        le=1,
        description="The subject leaves the phase after a block with at least this share correct. "
        "A miss counts as an error.",
    )


class Phase(Settings):
    """Blocks that share their tasks, order, procedure and feedback."""

    name: Name = Field("train", description="The phase's name in the log.")
    tasks: list[str] | None = Field(
        None,
        min_length=1,
        description="The names of the tasks in this phase. The default is all of them.",
    )
    order: Literal["blocked", "roving", "alternating"] = Field(
        "blocked",
        description="Whether each block has one task, each trial has a random task, or the tasks "
        "take turns.",
    )
    blocks: PositiveInt = Field(
        1, description="The number of blocks in the phase, or with `until` the most."
    )
    until: Until | None = Field(
        None, description="Lets each subject leave the phase early, as in `{accuracy: 0.85}`."
    )
    trials: PositiveInt = Field(
        80,
        description="The number of trials in a block, counting all tasks. If the procedure has "
        "`reversals`, this is the most that a block can have.",
    )
    procedure: AnyProcedure = Field(
        DEFAULT_KINDS["procedure"], description="How levels are chosen."
    )
    feedback: Feedback = Field(
        True,
        description="Whether subjects are told right or wrong after each trial. A number from 0 "
        "to 1 is the share of trials with feedback, and `block` shows only a score after each "
        "block.",
    )
    false_feedback: Share = Field(0, description="The share of feedback that is reversed.")
    false_scores: list[Share] | None = Field(
        None,
        min_length=1,
        description="With `feedback: block`, the scores to show in place of the true ones. The "
        "list has one score for each block, and carries on through repeated sessions. Its last "
        "score is used for any further blocks.",
    )
    deadline: float | None = Field(
        None,
        gt=0,
        le=86_400,
        description="The seconds allowed for an answer. A slower trial is a miss, with `response` "
        "0. This needs `reaction_time`.",
    )
    learning: bool = Field(
        True,
        description="If false, the actor and the critic do not learn, so the phase is a pure test.",
    )
    right_share: Share = Field(
        0.5,
        description='The probability that a trial\'s true answer is "right". In a yes/no task, it '
        "is the probability that the stimulus is present.",
    )
    weights: Weights | None = Field(
        None,
        description="With `order: roving`, the relative frequency of each task, by name or as a "
        "list.",
    )
    run_length: PositiveInt = Field(
        1, description="With `order: roving`, the number of trials before a task is drawn again."
    )
    switch_every: PositiveInt | None = Field(
        None,
        description="With `order: blocked`, the number of blocks before the task changes. By "
        "default the blocks are split evenly between the tasks.",
    )
    counterbalance: bool = Field(
        False,
        description="If true, each subject starts one task further along than the subject before.",
    )
    per_task: dict[str, PerTask] = Field(
        {},
        description="Gives a task, by name, its own `procedure`, `feedback`, `false_feedback` or "
        "`right_share`.",
    )

    def of_task(self, task: str, key: str) -> Any:
        """The value of a key of `PerTask` that holds for a task."""
        own = getattr(self.per_task.get(task), key, None)
        return getattr(self, key) if own is None else own

    @property
    def shows_scores(self) -> bool:
        return "block" in (self.feedback, *(own.feedback for own in self.per_task.values()))

    def place_of(self, task: str, key: str) -> tuple[str, ...]:
        """Where in the phase that value is written."""
        inherited = getattr(self.per_task.get(task), key, None) is None
        return (key,) if inherited else ("per_task", task, key)

    @model_validator(mode="after")
    def _keys_suit_the_order(self) -> Self:
        for key, order in (
            ("weights", "roving"), ("run_length", "roving"), ("switch_every", "blocked"),
        ):  # fmt: skip
            if getattr(self, key) != Phase.model_fields[key].default and self.order != order:
                raise Problem(f"applies only to `order: {order}`. Set that, or remove it.", key)
        return self


class Session(Settings):
    """One visit to the lab."""

    day: Annotated[int, Field(ge=1, le=100_000)] | None = Field(
        None,
        description="The session's day, counted from 1. The default is the day after the previous "
        "session.",
    )
    hour: Annotated[float, Field(ge=0, lt=24)] | None = Field(
        None,
        description="The time of day at which the session starts, so 14.5 is half past two. By "
        "default it starts at 0, or after an earlier session of the same day.",
    )
    repeat: PositiveInt = Field(1, description="Run the session on this many consecutive days.")
    phases: list[Phase] = Field(min_length=1, description="The phases, in order.")


class Timing(Settings):
    """The pace of the experiment."""

    trial: float = Field(2, gt=0, le=86_400, description="Seconds per trial.")
    pause: NonNegativeFloat = Field(
        30, alias="break", le=86_400, description="Seconds between blocks."
    )
    jitter: NonNegativeFloat = Field(
        0,
        description="Each trial is longer or shorter by a random time of up to this many seconds.",
    )
    self_paced: bool = Field(
        False,
        description="If true, a trial lasts `trial` seconds plus the reaction time, or plus the "
        "deadline after a miss. This needs `reaction_time`.",
    )

    @model_validator(mode="after")
    def _trials_take_time(self) -> Self:
        if self.jitter >= self.trial:
            raise Problem(f"must be less than a trial's {self.trial:g} seconds.", "jitter")
        return self


class _WithTraits(Varying):
    @classmethod
    def may_vary(cls) -> list[str]:
        return list(TRAITS)


class Model(_WithTraits):
    """A rival theory, under `models`. It takes from the protocol any key that it leaves out."""

    actor: AnyActor | None = Field(None, description=_REPLACES_PROTOCOLS)
    critic: AnyCritic | None = Field(None, description=_REPLACES_PROTOCOLS)
    lapse: Share | None = Field(None, description=_REPLACES_PROTOCOLS)
    acuity: PositiveFloat | None = Field(None, description=_REPLACES_PROTOCOLS)
    daily_variation: Variation | None = Field(None, description=_REPLACES_PROTOCOLS)
    reaction_time: AnyReactionTime | None = Field(None, description=_REPLACES_PROTOCOLS)
    confidence: AnyConfidence | None = Field(None, description=_REPLACES_PROTOCOLS)
    habits: AnyHabits | None = Field(None, description=_REPLACES_PROTOCOLS)


class Group(Model):
    """A group of subjects. It takes from the protocol any key that it leaves out."""

    subjects: Subjects | None = Field(None, description="The number of subjects in this group.")
    dropout: Share | None = Field(None, description=_REPLACES_PROTOCOLS)
    timing: Timing | None = Field(None, description=_REPLACES_PROTOCOLS)
    sessions: list[Session] | None = Field(None, min_length=1, description=_REPLACES_PROTOCOLS)


class Protocol(_WithTraits):
    """An experiment. These keys stand at the top level of the file."""

    name: Name = Field(
        "experiment", description="A title for the report. The default is the file's name."
    )
    seed: int = Field(1, ge=0, lt=2**128, description="The same seed gives the same trials.")
    subjects: Subjects = Field(20, description="The number of subjects in each group.")
    actor: AnyActor = Field(
        DEFAULT_KINDS["actor"], description="The model of how subjects see, decide and learn."
    )
    critic: AnyCritic = Field(
        DEFAULT_KINDS["critic"], description="The model of how subjects predict reward."
    )
    lapse: Share = Field(0, description="The share of trials answered at random.")
    acuity: PositiveFloat = Field(
        1,
        description="Multiplies the level that the actor sees, so 2 halves every threshold. The "
        "log keeps the level that was shown.",
    )
    daily_variation: Variation = Field(
        0,
        description="How much acuity varies from day to day. It is the SD of the natural log of a "
        "factor that is drawn for each subject and day.",
    )
    reaction_time: AnyReactionTime = Field(
        False,
        description="Gives each answer a time, which the log has as `rt`. Write `typical`, or a "
        "mapping of changes.",
    )
    confidence: AnyConfidence = Field(
        False,
        description="Gives each answer a `confidence` from 0 to 1. Write `typical`, or a mapping "
        "of changes.",
    )
    habits: AnyHabits = Field(
        False,
        description="Gives subjects a side bias, a drift, a leaning on their previous answer and "
        "wandering attention. Write `typical`, or a mapping of changes.",
    )
    dropout: Share = Field(
        0,
        description="The chance that a subject leaves for good, before each session after the "
        "first.",
    )
    probe: int = Field(
        0,
        ge=0,
        le=100_000,
        description="The number of extra trials of each task that measure the true threshold "
        "after every block, for truth.csv.",
    )
    timing: Timing = Field(Timing.model_validate({}), description="The pace of trials and breaks.")
    tasks: dict[Name, AnyTask] = Field(
        min_length=1, max_length=100, description="The tasks, by name."
    )
    sessions: list[Session] | None = Field(
        None,
        min_length=1,
        description="The sessions, in order. They are required unless every group has its own.",
    )
    groups: dict[Name, Annotated[Group, _MAY_BE_EMPTY]] = Field(
        {"all": Group.model_validate({})},
        min_length=1,
        max_length=1000,
        description="The groups, by name.",
    )
    models: dict[Name, Annotated[Model, _MAY_BE_EMPTY]] = Field(
        {},
        max_length=12,
        description="Rival theories by name, for `fit`, `discriminate` and `run --model`. A fit "
        "takes the distributions in them as its priors.",
    )

    analysis: Plan | None = Field(
        None, description="The planned tests, for `run`, `power` and `analyze --plan`."
    )
    pilot: Pilot | None = Field(
        None, description="What `fit` found, from which `power` gives assurance. `fit` writes it."
    )

    _folders: tuple[Path, ...] = PrivateAttr(())  # where a user's own models are looked for

    def owner(self, group: str, key: str) -> Any:
        """The group if it replaces `key`, or else the protocol."""
        return self if getattr(self.groups[group], key) is None else self.groups[group]

    def any_group_has(self, key: str) -> bool:
        """Whether a key that is off by default, such as `dropout`, is on for some subjects."""
        return any(getattr(self.owner(group, key), key) for group in self.groups)

    @property
    def phases(self) -> list[Phase]:
        """Those of every group, as written."""
        sessions = [s for g in self.groups for s in self.owner(g, "sessions").sessions]
        return [phase for session in sessions for phase in session.phases]

    @property
    def names(self) -> dict[str, list[str]]:
        """Every group, phase and task, in the order written."""
        phases = dict.fromkeys(phase.name for phase in self.phases)
        return {"group": list(self.groups), "phase": list(phases), "task": list(self.tasks)}
