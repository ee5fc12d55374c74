"""The real asteroids of the reference data, as the paper had them."""

import functools

import yarkocpp as yk
from yarkocpp.physical.table import read_physical_table

UNTIL = "2023-08-07"


def files(shared, name):
    return sorted((shared / "data/objects").glob(name.replace(" ", "") + ".*"))


@functools.cache
def observations(shared, name):
    return yk.read_observations(*files(shared, name), until=UNTIL)


def physical(shared, name):
    return read_physical_table(shared / "data/expected.csv").get(name)


@functools.cache
def detection(shared, name, **settings):
    return yk.detect(observations(shared, name), physical(shared, name), **settings)
