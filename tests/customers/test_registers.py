from datetime import datetime
from decimal import Decimal
from random import Random

from customers.meters.registers import Point, Register


def screened(points):
    return Register("A", "energy", "kWh", datetime.min, datetime.max, points).screened()


def test_part_of_a_register_has_the_falls_that_its_own_readings_show():
    random, start, end = Random(1), datetime(2022, 1, 4), datetime(2022, 1, 8)
    moments = [datetime(2022, 1, day, hour) for day in range(1, 11) for hour in (0, 8, 16)]
    falling = 0
    for _ in range(200):
        values = [index + random.choice([-20, 20]) * (random.random() < 0.05) for index in range(len(moments))]
        points = [Point(at, Decimal(value), "remote") for at, value in zip(moments, values, strict=True)]

        part, alone = screened(points).within(start, end), screened([one for one in points if start <= one.at <= end])

        assert (part.points, list(part.falls)) == (alone.points, list(alone.falls))
        falling += bool(part.falls)
    assert 50 < falling < 150
