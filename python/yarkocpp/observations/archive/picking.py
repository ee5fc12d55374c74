"""One asteroid out of files of many, and what to tell a user who has not picked one."""

import contextlib
import logging
import os
import shlex
from collections.abc import Sequence

from ...errors import InputError
from ...text.decoding import label_of
from ...text.names import checked_name, is_number
from ..excerpt import Excerpt
from ..identities import Identities, is_made_up, is_official
from .archive import Archive, splitter_of
from .batch import UNDATED

log = logging.getLogger(__name__)

_RECORDS_LOOKED_AT = 500_000
_NAMES_SHOWN = 4


def pick(paths: Sequence[str], only: str | int) -> tuple[list[Excerpt], tuple[str, ...]]:
    """The asteroid's records in these files, and the names that they link, the principal first.

    `only` may give designations that no record links, as in "2011 CL50=2020 YN4".
    """
    name, *others = map(_checked, str(only).split("="))
    if sum(map(is_number, {name, *others})) > 1:
        raise InputError(f"{only} are different asteroids: pick one")
    if not paths:
        raise InputError(f"there is no file to pick {name} from")
    identities = Identities()
    identities.join([name, *others])
    with contextlib.ExitStack() as stack:
        archives = []
        for path in paths:
            if (splitter := splitter_of(path, label_of(path))) is None:
                cause = "no such file" if path != "-" and not os.path.exists(path) else ""
                raise InputError(cause or "is no file of observations to pick from", label_of(path))
            archives.append(stack.enter_context(contextlib.closing(Archive(splitter, path))))
        identities.gather([archive.scan for archive in archives], [], [name])
        names = identities.names(name)
        found = [archive.excerpts(names) for archive in archives]
    lacking = [path for path, excerpts in zip(paths, found, strict=True) if not excerpts]
    if len(lacking) == len(paths):
        raise InputError(f"no record is of {name}", ", ".join(paths))
    for path in lacking:
        log.warning("%s: no record is of %s", path, name)
    return [excerpt for excerpts in found for excerpt in excerpts], names


def _checked(text: str) -> str:
    if is_made_up(text):
        return text
    if not is_official(name := checked_name(text)):
        raise InputError(f"records carry no proper names: pick {name} by its number or designation")
    return name


def advice_on(path: str) -> str | None:
    """What a file holds and what to do with it, if that is more than one asteroid."""
    identities, filed, n_records, is_all = Identities(), set(), 0, False
    with contextlib.suppress(InputError):
        if (splitter := splitter_of(path, path)) is None:
            return None
        for batch in splitter.batches():
            for index in set(batch.label_of[batch.days != UNDATED].tolist()):
                if isinstance(names := splitter.names(batch.labels[index]), tuple):
                    identities.join(names)
                    filed.add(names[0])
            if (n_records := n_records + len(batch.days)) > _RECORDS_LOOKED_AT:
                break
        else:
            is_all = True
    objects = sorted(
        set(map(identities.principal, filed)), key=lambda it: (not is_number(it), it.zfill(9))
    )
    if len(objects) < 2:
        return None
    shown = ", ".join(objects[:_NAMES_SHOWN]) + ", ..." * (len(objects) > _NAMES_SHOWN)
    return (
        f"The file holds {'' if is_all else 'at least '}{len(objects):,} asteroids ({shown}): pick "
        f"one, as with --only {shlex.quote(objects[0])}, or give it to `yarkocpp survey`"
    )
