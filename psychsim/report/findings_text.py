"""The methods of the report on the human findings."""

from collections.abc import Iterator

from psychsim.core.measures import MEASURES
from psychsim.findings.experiments import Experiment
from psychsim.findings.sizes import FACTOR
from psychsim.findings.verdicts import criterion
from psychsim.protocol.loading import as_data
from psychsim.psychometrics.group.wording import count, listed, sentence
from psychsim.report.methods import describe_conditions
from psychsim.report.phrases import SOFTWARE, quoted
from psychsim.report.study_text import describe_model

_MEASURING = (
    "Each condition gave one number for each subject, which was a change between two stages or the "
    "shape of a learning curve. Thresholds were the 75% points of Weibull functions. The two "
    "stages shared a slope, no trials were left out, and a threshold beyond the task's highest "
    "level counted as that level. A subject's tasks were averaged, and no subject was excluded. "
    "A change in threshold is the earlier over the later, and was analysed as a logarithm."
)
_SCORING = (
    "A contrast held if its 95% t interval lay wholly within the range that the human result "
    "requires, failed if the interval lay wholly outside that range, and was otherwise "
    "inconclusive. Intervals were paired where conditions shared their subjects, followed Welch "
    "where they did not, and were not corrected for their number. A claim of no change, of no gain "
    "or of as much gain also needed a control condition that gained. A finding held only if all "
    "of its contrasts did. Disputed findings, and those whose tasks a model could not do, were not "
    "counted."
)
_SIZES = (
    f"Where people's change is known, a model's was called comparable if it lay within a factor of "
    f"{FACTOR} of it (for ratios, of its logarithm), or within {FACTOR} margins of no change where "
    "people showed none. This did not affect any verdict."
)
_BASES = (
    "A result is called built in if a mechanism was added to give it, tuned if values were chosen "
    "with it in view, and otherwise predicted. For a model or parameters of the user's own, "
    "psychsim knows only what the user declared."
)


def describe_findings(experiments: list[Experiment], subjects: int, seed: int) -> list[str]:
    findings = {each.name: each.finding for each in experiments}
    models = {each.model.name for each in experiments}
    conditions = [c for finding in findings.values() for c in finding.conditions.values()]
    measures = [MEASURES[name] for name in dict.fromkeys(c.measure for c in conditions)]
    margins = [
        f"{'a factor of ' if measure.ratio else ''}{measure.margin:g} for the {measure.name}"
        for measure in measures
    ]
    scoring = f"{_SCORING} Our margin, the least effect that counted, was {listed(margins)}."
    if any(condition.people for condition in conditions):
        scoring += f" {_SIZES}"
    opening = (
        f"We scored {count(len(models), 'model')} against {count(len(findings), 'human finding')}. "
        f"Each experiment was simulated with {subjects:,} subjects in each group and the random "
        f"seed {seed}, and a model kept one set of parameters throughout. The designs approximate "
        "the published ones. The folder protocols/ has the stimuli, schedule and procedure of each."
    )
    return [
        opening,
        *_describe_models(experiments),
        _MEASURING,
        scoring,
        _BASES,
        *_describe_requirements(experiments),
        SOFTWARE,
    ]


def _describe_models(experiments: list[Experiment]) -> Iterator[str]:
    protocols = {each.model.name: each.protocol for each in experiments if each.protocol}
    for name in dict.fromkeys(each.model.name for each in experiments):
        if name in protocols:
            keys = as_data(protocols[name])
            stated = next(each.model.keys for each in experiments if each.model.name == name)
            clauses = describe_model({key: keys[key] for key in stated})
            yield f'In the model "{name}", {listed(clauses)}.'
        else:
            yield f'The model "{name}" could do none of the experiments.'


def _describe_requirements(experiments: list[Experiment]) -> Iterator[str]:
    """A paragraph for each finding."""
    for name, finding in {each.name: each.finding for each in experiments}.items():
        sentences = [
            f'The finding "{finding.title}" ({name}, version {finding.version}) is from '
            f"{finding.citation.rstrip('.')}."
        ]
        if finding.disputed:
            sentences.append("It is disputed.")
        unable = [each.model.name for each in experiments if each.name == name and each.refusal]
        if unable:
            sentences.append(f"It was not simulated with {quoted(unable, 'or')}.")
        if finding.approximated:
            sentences.append(f"Our approximation: {finding.approximated.strip()}")
        sentences += describe_conditions(finding.conditions, {})
        for title, contrast in finding.contrasts.items():
            measure = MEASURES[finding.measure_of(contrast)].name
            if contrast.recalled:
                measure += "; the human result is recalled, and was not checked against a source"
            required = criterion(finding, contrast)
            sentences.append(sentence(f'the contrast "{title}" ({measure}) required {required}'))
        yield " ".join(sentences)
