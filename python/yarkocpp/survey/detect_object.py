"""What a survey's worker does: from one object's bytes to its result, ready to store."""

import dataclasses
import functools
import hashlib
import json
import os

from ..detection.procedure import detect
from ..detection.record import Record, failed_record
from ..errors import InputError
from ..observations.read import NoObservationsError, holds_observations, parse_observations
from ..observations.table import Observations
from ..provenance import differences, file_digest, installation
from ..settings import RuleFile, Settings
from ..text.names import canonical_name
from .opinions import is_dark_comet
from .sources import contents_of
from .task import (
    Aliases,
    Contents,
    Job,
    Outcome,
    Task,
    TaskAnswer,
    digest_in_place,
    digest_of,
    passing_failure,
)

# A file with one of these endings is meant to be astrometry: if it is not, it is damaged.
ASTROMETRY_ENDINGS = (".obs", ".obs80", ".mpc", ".rwo", ".psv", ".ades")

_INSTALLATION = installation()  # as it was when this process loaded it


def detect_object(job: Job, task: Task) -> TaskAnswer:
    """Raises only for a fault in the settings or the worker, which would spoil every object."""
    _check_worker(job)
    try:
        return _answer(task, contents_of(task), job)
    except InputError as error:
        if _is_about_settings(error, job.settings):
            raise
        return passing_failure(task, str(error), job.settings)
    except Exception as error:  # one object must not end a survey, even through a bug of ours
        cause = f"internal error: {type(error).__name__}: {error}"
        return passing_failure(task, cause, job.settings)


def _check_worker(job: Job) -> None:
    unlike = (
        [] if job.installation == _INSTALLATION else differences(job.installation, _INSTALLATION)
    )
    unlike += [path for path, digest in job.file_digests.items() if _digest(path, digest) != digest]
    if unlike:
        raise InputError(
            f"a worker on {os.uname().nodename} differs from the survey in {', '.join(unlike)}; "
            "install the same build and data everywhere, and start the survey and its workers again"
        )


@functools.cache
def _digest(path: str, expected: str) -> str | None:
    """`expected` is in the cache's key, so that the file is read again for a later survey."""
    try:
        return file_digest(path)
    except OSError:
        return None


def _answer(task: Task, contents: Contents, job: Job) -> TaskAnswer:
    outcome = Outcome(digest_of(task, contents))
    try:
        observations, skipped = _read(task, contents, job)
        outcome = outcome._replace(skipped=json.dumps(skipped))
        if observations is None:
            return outcome
        observations = dataclasses.replace(observations, notes=(*task.notes, *observations.notes))
        aliases = tuple(map(canonical_name, (observations.name, *observations.designations)))
        aliases = tuple(name for name in dict.fromkeys(aliases) if name not in task.names)
        if task.wants_aliases and aliases:
            return Aliases(aliases)
        outcome = outcome._replace(aliases=json.dumps(aliases), start_matters=True)
        if task.holding:  # its records may be older than its number
            observations = dataclasses.replace(observations, name=task.key)
        return _detect(observations, task, job.settings, outcome)
    except InputError as error:
        if _is_about_settings(error, job.settings):
            raise
        record = failed_record(task.key, str(error), job.settings)
        record["warnings"] = list(task.notes)
        record["provenance"]["inputs"] = [
            {"name": label, "format": None, "sha256": hashlib.sha256(content).hexdigest()}
            for label, content in (*contents, *((it.label, it.content) for it in task.excerpts))
        ]
        return _tied_to_lines(outcome, task, record).holding(record)


def _tied_to_lines(outcome: Outcome, task: Task, record: Record) -> Outcome:
    """Next month's archive has the same records on other lines, which a result must not miscite."""
    if task.excerpts and outcome.inputs:
        texts = (record["reason"], *record["warnings"])
        if record["n_left_out"] or any(", line " in text for text in texts):
            return outcome._replace(inputs=digest_in_place(outcome.inputs, task.excerpts))
    return outcome


def _read(task: Task, contents: Contents, job: Job) -> tuple[Observations | None, list[str]]:
    """The object's observations, and the labels of its files that hold none."""
    kept, observations = list(contents), None  # two folders may have files of one name
    linked = task.names if task.holding or not task.wants_download else ()
    while (kept or task.excerpts) and observations is None:
        try:
            observations = parse_observations(
                kept,
                job.until,
                job.strict,
                task.key,
                excerpts=task.excerpts,
                linked=linked,
            )
        except NoObservationsError as error:
            if task.wants_download or not kept:
                raise
            blamed = [file for file in kept if file[0] == error.source] or kept
            if len(blamed) > 1 and blamed is not kept:
                blamed = [file for file in blamed if not holds_observations(*file)] or blamed
            if any(_is_damaged(*file) for file in blamed):
                raise
            kept = [file for file in kept if file not in blamed]
    return observations, [file[0] for file in contents if file not in kept]


def _is_damaged(label: str, content: bytes) -> bool:
    meant_as_astrometry = label.lower().endswith(ASTROMETRY_ENDINGS) and bool(content.strip())
    return meant_as_astrometry and not holds_observations(label, content)


def _detect(
    observations: Observations, task: Task, settings: Settings, outcome: Outcome
) -> Outcome:
    physical = task.physical or task.published
    if task.physical and task.published:
        physical = task.physical.over(task.published)
    detection = detect(observations, physical, task.orbit, settings=settings)
    record = detection.record()
    significant = (snr := record["snr"]) is not None and snr >= settings.min_snr
    significant |= bool(record["robust"] and record["robust"]["confidence"] != "absent")
    significant |= is_dark_comet(record)
    fit = detection.fit_6d  # without magnitudes, H comes from the starting orbit
    outcome = outcome._replace(start_matters=fit is None or fit.H is None)
    outcome = _tied_to_lines(outcome, task, record)
    return outcome.holding(record, detection.evidence() if significant else None)


def _is_about_settings(error: InputError, settings: Settings) -> bool:
    files = [value.name for value in vars(settings).values() if isinstance(value, RuleFile)]
    return error.source is not None and error.source in (
        *files,
        settings.ephemeris,
        settings.granvik_grid,
    )
