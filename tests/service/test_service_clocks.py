"""Senders whose clocks disagree. The step and the wait are 1 s, and each sensor has a logger of its own."""

import numpy as np
import pytest

from services import feed, new_assembler

HOUR, NOON = 3600, 1_800_000_000


def rounds(times, offsets):
    """At each time, each sensor of `offsets` sends 5, with its clock off by that much."""
    return [(time + offset, {sensor: 5}) for time in times for sensor, offset in offsets.items()]


def times_read(rows, sensor):
    return [row[0] for row in rows if row[1 + sensor] == 5]


def started(sensors, steps=30):
    assembler = new_assembler(sensors)
    feed(assembler, *rounds(range(steps), dict.fromkeys(range(sensors), 0)))
    return assembler


@pytest.mark.parametrize("sensors", [2, 3])
@pytest.mark.parametrize("restarted", [False, True])
def test_a_burst_from_one_logger_an_hour_ahead_costs_the_others_nothing(sensors, restarted, caplog):
    assembler = started(sensors)
    if restarted:
        assembler = new_assembler(sensors, clock=assembler.unfinished()[0])
    assert feed(assembler, *rounds(range(30, 40), {0: HOUR})) == (["held"] * 10, [])
    fates, rows = feed(assembler, *rounds(range(30, 40), dict.fromkeys(range(sensors), 0)))
    assert set(fates) == {"accepted"}
    assert rows == [[time] + [5] * sensors for time in range(30, 40)]
    assert assembler.counts["early"] == 10
    [warning] = caplog.messages
    assert "'s0' is 3,603.0 s ahead" in warning


def test_a_logger_has_one_vote_however_many_sensors_it_has():
    assembler, many = new_assembler(52), dict.fromkeys(range(2, 52), 5)
    feed(assembler, *(each for time in range(30) for each in [(time, many), *rounds([time], {0: 0, 1: 0})]))
    assert feed(assembler, *((HOUR + k, many) for k in range(10))) == (["held"] * 10, [])


@pytest.mark.parametrize("sensors", [2, 3, 5])
@pytest.mark.parametrize("offset", [1, 2, 2.5, 3, 4, 6, 15, 100, HOUR, -6, -15, -HOUR])
@pytest.mark.parametrize("sends_first", [False, True])
def test_one_clock_that_stays_wrong_by_any_amount_costs_the_others_nothing(sensors, offset, sends_first):
    assembler, others = started(sensors), dict.fromkeys(range(1, sensors), 0)
    _, rows = feed(assembler, *rounds(range(30, 130), {0: offset} | others if sends_first else others | {0: offset}))
    assert times_read(rows, 1)[:95] == list(range(30, 125))


def test_a_clock_that_drifts_ahead_costs_the_others_nothing():
    assembler = started(3)
    _, rows = feed(assembler, *(each for k in range(200) for each in rounds([30 + k], {0: k / 10, 1: 0, 2: 0})))
    assert times_read(rows, 1)[:195] == list(range(30, 225))


def test_a_slow_logger_among_three_is_left_out_with_a_warning_and_holds_nobody_up(caplog):
    _, rows = feed(started(3), *rounds(range(30, 60), {0: 0, 1: 0, 2: -2.5}))
    assert times_read(rows, 0) == list(range(30, 60))
    assert ["'s2'" in warning and "behind" in warning for warning in caplog.messages] == [True]


@pytest.mark.parametrize("sensors", [2, 3])
@pytest.mark.parametrize("ahead", [2, 10, HOUR])
def test_a_wrong_clock_that_speaks_first_does_not_keep_the_time(sensors, ahead):
    assembler = new_assembler(sensors)
    feed(assembler, *rounds(range(3), {0: ahead}))
    _, rows = feed(assembler, *rounds(range(40), dict.fromkeys(range(1, sensors), 0)))
    assert set(times_read(rows, 1)) >= set(range(6, 38))


def test_between_two_loggers_the_machines_clock_decides():
    messages = [(NOON + k + offset, {s: 5}, NOON + k) for k in range(20) for s, offset in enumerate((HOUR, 0))]
    assert times_read(feed(new_assembler(2), *messages)[1], 1) == [NOON + k for k in range(2, 20)]


@pytest.mark.parametrize("restarted", [False, True])
def test_the_only_logger_may_jump_ahead_and_come_back(restarted, caplog):
    assembler = started(1)
    assert times_read(feed(assembler, *rounds(range(30, 33), {0: HOUR}))[1], 0) == [3630, 3631, 3632]
    if restarted:
        assembler = new_assembler(1, clock=assembler.unfinished()[0])
    assert feed(assembler, *rounds(range(33, 40), {0: 0}))[1] == [[time, 5] for time in range(33, 40)]
    assert assembler.counts["late"] == 0
    assert [warning[:18] for warning in caplog.messages] == ["the time jumps ahe", "the time goes back"]


def test_a_long_burst_that_was_believed_is_undone_when_the_other_logger_speaks():
    assembler = started(2)
    assert feed(assembler, *rounds(range(30, 90), {0: HOUR}))[0][-1] == "accepted"
    _, rows = feed(assembler, *rounds(range(30, 60), {1: 0, 0: HOUR + 60}))
    assert times_read(rows, 1) == list(range(30, 60))


@pytest.mark.parametrize(("back", "held"), [({0: 0, 1: 0, 2: 0}, 6), ({0: 0, 1: 0}, 4), ({0: 0}, 20)])
def test_after_an_outage_those_that_come_back_lose_nothing(back, held):
    fates, rows = feed(started(3), *rounds(range(200, 230), back))
    assert fates.count("held") == held
    assert all(times_read(rows, sensor) == list(range(200, 230)) for sensor in back)


def test_an_outage_that_the_machine_saw_too_needs_no_majority():
    assembler = new_assembler(3)
    feed(assembler, *((time, {sensor: 5}, NOON + time) for time in range(30) for sensor in range(3)))
    assert feed(assembler, *((time, {0: 5}, NOON + time) for time in (200, 201, 202)))[0][-1] == "accepted"


@pytest.mark.parametrize(("seconds_each", "followed"), [(1, True), (0.01, False)])
def test_when_all_clocks_are_set_back_the_time_follows_but_not_when_old_readings_are_sent_again(seconds_each, followed):
    again = [(time, {0: 5}, NOON + time * seconds_each) for time in range(10, 40)]
    assert times_read(feed(started(1, steps=100), *again)[1], 0) == list(range(21, 40)) * followed


def test_whatever_the_clocks_do_each_message_is_counted_once_and_agreement_brings_the_steps_back(random):
    for _ in range(30):
        assembler, offsets, sent = new_assembler(4), np.zeros(4), 0
        for time in range(100):
            if time < 50 and random.random() < 0.2:
                offsets[random.random(4) < 0.5] = random.choice([0, 2, -3, 9, -40, 60, 700])
            elif time == 50:
                offsets[:] = 0
            senders = [sensor for sensor in random.permutation(4) if time >= 50 or random.random() < 0.8]
            _, rows = feed(assembler, *((time + offsets[sensor], {sensor: 5}, NOON + time) for sensor in senders))
            sent += len(senders)
        assert rows == [[99, 5, 5, 5, 5]]
        assembler.finish()
        assert assembler.counts.total() == sent
